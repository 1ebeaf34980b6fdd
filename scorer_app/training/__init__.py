"""Networks, fitting and retraining. The only package that imports TensorFlow."""
