"""Nodes that undo a transform that was applied to a shrub, and then do it again.

Applying a transform moves the points but no radius, heading or size. So a node group takes the
points back to the plant's own frame, works there, and transforms its result.
"""

from .trees import GeometryTree, Socket

APPLIED = "applied"  # the attribute with that 4x4 matrix, which is absent if there is none


class Applied:
    """The transform that was applied to a group's input."""

    def __init__(self, g: GeometryTree) -> None:
        self.g = g
        named = g.node("GeometryNodeInputNamedAttribute", {"Name": APPLIED}, data_type="FLOAT4X4")
        matrix, exists = (socket for socket in named.outputs if socket.enabled)
        self.exists = self._first(exists, "BOOLEAN")
        identity = g.out("FunctionNodeCombineTransform")
        self.matrix = g.switch("MATRIX", self.exists, identity, self._first(matrix, "FLOAT4X4"))

    def _first(self, field: Socket, kind: str) -> Socket:
        inputs = {0: self.g.geometry, "Value": field, "Index": 0}
        return self.g.out("GeometryNodeSampleIndex", inputs, data_type=kind, domain="POINT")

    def undone(self) -> Socket:
        """The input in the plant's own frame."""
        g = self.g
        back = g.out("FunctionNodeInvertMatrix", {0: self.matrix})
        plain = g.transformed(g.without(g.geometry, APPLIED), back)
        return g.switch("GEOMETRY", self.exists, g.geometry, plain)

    def redone(self, geometry: Socket) -> Socket:
        """Geometry of the plant's own frame, in the object's."""
        return self.g.switch(
            "GEOMETRY", self.exists, geometry, self.g.transformed(geometry, self.matrix)
        )

    def redone_and_marked(self, geometry: Socket) -> Socket:
        """The same, with the attribute that the next modifier needs."""
        g = self.g
        marked = g.store(g.transformed(geometry, self.matrix), APPLIED, self.matrix, "FLOAT4X4")
        return g.switch("GEOMETRY", self.exists, geometry, marked)

    def direction(self, vector: Socket) -> Socket:
        """A vector of the plant's own frame, in the object's."""
        return self.g.out("FunctionNodeTransformDirection", {0: vector, 1: self.matrix})

    def facing_out(self, mesh: Socket) -> Socket:
        """A mesh whose faces will point outwards after a mirror too."""
        g = self.g
        x, y, z = map(self.direction, ((1, 0, 0), (0, 1, 0), (0, 0, 1)))
        volume = g.vector("DOT_PRODUCT", g.vector("CROSS_PRODUCT", x, y), z)
        flipped = g.out("GeometryNodeFlipFaces", {0: mesh})
        return g.switch("GEOMETRY", g.math("LESS_THAN", volume, 0), mesh, flipped)
