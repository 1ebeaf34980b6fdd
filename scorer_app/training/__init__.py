"""Networks, fitting and retraining. The only package that imports TensorFlow."""

import os

# TensorFlow reads this as it loads. Left alone it is off on AMD, where it halves training time.
os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "1")
# Or it logs the lack of a graphics card as an error. Real errors are still raised.
os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
