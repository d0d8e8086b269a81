"""The formats that hold plants as assets: glTF and USD."""
