"""The model file, and running the ONNX graphs in it safely."""
