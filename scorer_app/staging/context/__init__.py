"""The bundled kind of model: its front end, its inputs and its inference."""
