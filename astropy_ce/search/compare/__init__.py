"""The stages that narrow thousands of proposals to a few finalists of each shape."""
