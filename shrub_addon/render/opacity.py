"""Nodes that work out, as a number, how much of a ray any material stops."""

from collections.abc import Iterable
from contextlib import ExitStack
from typing import Any

import bpy

from ..nodes.trees import Socket, Tree

_OPACITY = "Opacity of "  # and a shader socket's identifier: the name of its twin in a node group


class Opacity:
    """Adds to a shader tree the twin of its shaders in numbers: 0 is clear, and 1 is solid.

    Glass is solid, since it bends a ray. Node groups are copied, and `undo` removes the copies.
    """

    def __init__(self, tree: Tree, undo: ExitStack) -> None:
        self.tree = tree
        self.undo = undo
        self._known: dict[Any, Socket] = {}

    def of(self, shader: Any) -> Socket:
        """The opacity of what is linked to this input. Cycles draws an empty one solid black."""
        source = _source(shader)
        if source is None or source.type != "SHADER":
            return 1.0
        if source not in self._known:
            self._known[source] = 1.0  # in case the links make a loop
            self._known[source] = self._of_output(source)
        return self._known[source]

    def _of_output(self, output: Any) -> Socket:
        node = output.node
        if node.mute:
            through = (own.from_socket for own in node.internal_links if own.to_socket == output)
            return next(map(self.of, through), 1.0)
        if node.type == "REROUTE":
            return self.of(node.inputs[0])
        if node.type == "BSDF_TRANSPARENT":
            return self._less(1.0, _value(node.inputs["Color"]))
        if node.type == "BSDF_PRINCIPLED":
            return _value(node.inputs["Alpha"])
        if node.type == "EEVEE_SPECULAR":
            return self._less(1.0, _value(node.inputs["Transparency"]))
        if node.type == "MIX_SHADER":
            first, second = map(self.of, node.inputs[1:])
            if _is_solid(first) and _is_solid(second):
                return 1.0
            return self.tree.remap(_value(node.inputs[0]), (0, 1), (first, second))
        if node.type == "ADD_SHADER":
            first, second = map(self.of, node.inputs)
            return self._less(first, self._less(1.0, second))
        if node.type == "GROUP_INPUT":
            twins = self.tree.node("NodeGroupInput").outputs
            return twins[_OPACITY + output.identifier]
        if node.type == "GROUP" and node.node_tree:
            return self._of_group(node, output)
        return 1.0

    def _less(self, whole: Socket, part: Socket) -> Socket:
        if isinstance(whole, float) and isinstance(part, float):
            return whole - part
        return self.tree.math("SUBTRACT", whole, part)

    def _of_group(self, node: Any, output: Any) -> Socket:
        """The output of a copy of the group, which takes and gives opacities beside its shaders."""
        group = node.node_tree.copy()
        self.undo.callback(bpy.data.node_groups.remove, group)
        ends = [own for own in group.nodes if own.type == "GROUP_OUTPUT" and own.is_active_output]
        if not ends:
            return 1.0
        shaders = [own for own in node.inputs if own.type == "SHADER"]
        for shader in shaders:
            group.interface.new_socket(_OPACITY + shader.identifier, socket_type="NodeSocketFloat")
        name = _OPACITY + output.identifier
        group.interface.new_socket(name, in_out="OUTPUT", socket_type="NodeSocketFloat")
        inner = Tree(group)
        opacity = Opacity(inner, self.undo).of(_identified(ends[0].inputs, output.identifier))
        if isinstance(opacity, float):
            return opacity
        inner.put(ends[0].inputs[name], opacity)

        twin = self.tree.node("ShaderNodeGroup", node_tree=group)
        for own in node.inputs:
            if own.type == "SHADER":
                self.tree.put(twin.inputs[_OPACITY + own.identifier], self.of(own))
            elif source := _source(own):
                self.tree.put(_identified(twin.inputs, own.identifier), source)
            elif hasattr(own, "default_value"):
                _identified(twin.inputs, own.identifier).default_value = own.default_value
        return twin.outputs[name]


def _source(socket: Any) -> Any:
    """The output that feeds an input, or None."""
    links = socket.links if socket.is_linked else ()
    return next((own.from_socket for own in links if own.is_valid and not own.is_muted), None)


def _value(socket: Any) -> Socket:
    """What feeds an input, or else its number. That of a colour is its mean."""
    if source := _source(socket):
        return source
    value = socket.default_value
    return sum(value[:3]) / 3 if socket.type == "RGBA" else float(value)


def _is_solid(opacity: Socket) -> bool:
    return isinstance(opacity, float) and opacity >= 1


def _identified(sockets: Iterable[Any], identifier: str) -> Any:
    return next(own for own in sockets if own.identifier == identifier)
