"""Making a study from another tool's file.

`detect.py` recognises the format, a module of `tools` reads it into a `Topology`, and `building`
makes the study from that.
"""
