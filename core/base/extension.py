"""Whether this copy of Shrubwright runs as a Blender extension, or as a plain Python package."""

# Blender imports an extension as bl_ext.REPOSITORY.ID. This is that name, or else empty.
EXTENSION = ".".join(__name__.split(".")[:3]) if __name__.startswith("bl_ext.") else ""
