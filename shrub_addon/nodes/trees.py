"""A short way to build node trees in code, and to reach a modifier's inputs on any Blender."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

import bpy

Socket = Any  # a node socket, or a plain value to put in one
Builder = Callable[..., Socket]
Block = TypeVar("Block", bound=bpy.types.ID)
ASSET_KEY = "shrubwright_asset"
REST = ".shrubwright_rest"  # the attribute with each point's place as it was grown


def shared(blocks: Any, key: str, make: Callable[[], Block]) -> Block:
    """The data block that all shrubs share under `key`. It is found by a mark, so may be renamed."""
    for block in blocks:
        if block.get(ASSET_KEY) == key and block.library is None:
            return block
    block = make()
    block[ASSET_KEY] = key
    return block


def asset_key(block: bpy.types.ID | None) -> str:
    return str(block.get(ASSET_KEY, "")) if block else ""


def find_modifier(obj: Any, key: str) -> Any:
    """The modifier with our node group of this key, in whichever version the key's number gives."""
    name = key.rpartition(" ")[0]
    nodes = (modifier for modifier in obj.modifiers if modifier.type == "NODES")
    return next(
        (own for own in nodes if asset_key(own.node_group).rpartition(" ")[0] == name), None
    )


class Tree:
    def __init__(self, tree: Any) -> None:
        self.tree = tree

    def node(
        self, kind: str, inputs: dict[str | int, Socket] | None = None, **settings: Any
    ) -> Any:
        """Add a node. Inputs go by name, or by number among the sockets that the settings enable."""
        node = self.tree.nodes.new(kind)
        for name, value in settings.items():
            setattr(node, name, value)
        sockets = [socket for socket in node.inputs if socket.enabled]
        for key, value in (inputs or {}).items():
            socket = (
                sockets[key] if isinstance(key, int) else next(s for s in sockets if s.name == key)
            )
            self.put(socket, value)
        return node

    def put(self, socket: Any, value: Socket) -> None:
        if isinstance(value, bpy.types.NodeSocket):
            self.tree.links.new(value, socket)
        else:
            socket.default_value = value

    def out(
        self, kind: str, inputs: dict[str | int, Socket] | None = None, **settings: Any
    ) -> Socket:
        """Add a node, and return its first output."""
        return next(s for s in self.node(kind, inputs, **settings).outputs if s.enabled)

    def math(self, operation: str, *values: Socket) -> Socket:
        return self.out("ShaderNodeMath", dict(enumerate(values)), operation=operation)

    def vector(self, operation: str, *values: Socket) -> Socket:
        return self.out("ShaderNodeVectorMath", dict(enumerate(values)), operation=operation)

    def xyz(self, *values: Socket) -> Socket:
        return self.out("ShaderNodeCombineXYZ", dict(enumerate(values)))

    def remap(self, value: Socket, old: tuple[float, float], new: tuple[Socket, Socket]) -> Socket:
        return self.out("ShaderNodeMapRange", dict(enumerate((value, *old, *new))))

    def mix(self, share: Socket, first: Socket, second: Socket) -> Socket:
        """Between two colours."""
        a, b = ((*c, 1) if isinstance(c, tuple) else c for c in (first, second))
        return self.out("ShaderNodeMix", {0: share, 1: a, 2: b}, data_type="RGBA")

    def noise(self, place: Socket, scale: float, detail: float = 2, roughness: float = 0.5) -> Any:
        """The outputs of a noise texture: a number, then a colour."""
        inputs = {"Vector": place, "Scale": scale, "Detail": detail, "Roughness": roughness}
        return self.node("ShaderNodeTexNoise", {**inputs}).outputs

    def arrange(self) -> None:
        """Lay the nodes out in columns, so that a user can read the tree."""
        column = {node.name: 0 for node in self.tree.nodes}
        links = [(link.from_node.name, link.to_node.name) for link in self.tree.links]
        while late := [(a, b) for a, b in links if column[a] <= column[b]]:
            for a, b in late:
                column[a] = max(column[a], column[b] + 1)
        filled: dict[int, int] = {}
        places = []
        for node in self.tree.nodes:
            row = filled[column[node.name]] = filled.get(column[node.name], -1) + 1
            places += [-220 * column[node.name], -230 * row]
        self.tree.nodes.foreach_set("location", places)  # one by one, each would update the tree


class GeometryTree(Tree):
    """A node group for a modifier, with a geometry in and a geometry out."""

    def __init__(self, name: str) -> None:
        super().__init__(bpy.data.node_groups.new(name, "GeometryNodeTree"))
        self.tree.is_modifier = True
        self.tree.interface.new_socket(
            "Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry"
        )
        self._inputs = self.node("NodeGroupInput")
        self.geometry = self.input("Geometry", "Geometry")

    def input(self, name: str, kind: str, **settings: Any) -> Socket:
        item = self.tree.interface.new_socket(name, socket_type="NodeSocket" + kind)
        for setting, value in settings.items():
            setattr(item, setting, value)
        return self.socket(name)

    def socket(self, name: str) -> Socket:
        """An input that the group has."""
        return self._inputs.outputs[name]

    def geometry_of(self, obj: Socket) -> Socket:
        return self.node("GeometryNodeObjectInfo", {0: obj}).outputs["Geometry"]

    def attribute(self, name: str, kind: str = "FLOAT") -> Socket:
        return self.out("GeometryNodeInputNamedAttribute", {"Name": name}, data_type=kind)

    def store(
        self, geometry: Socket, name: str, value: Socket, kind: str = "FLOAT", domain: str = "POINT"
    ) -> Socket:
        inputs = {0: geometry, "Name": name, "Value": value}
        return self.out("GeometryNodeStoreNamedAttribute", inputs, data_type=kind, domain=domain)

    def switch(self, kind: str, test: Socket, false: Socket, true: Socket) -> Socket:
        return self.out("GeometryNodeSwitch", {0: test, 1: false, 2: true}, input_type=kind)

    def separate(self, geometry: Socket, test: Socket, domain: str) -> Any:
        """The part that passes `test`, then the rest."""
        return self.node(
            "GeometryNodeSeparateGeometry", {0: geometry, 1: test}, domain=domain
        ).outputs

    def transformed(self, geometry: Socket, matrix: Socket) -> Socket:
        node = self.node("GeometryNodeTransform", {0: geometry})
        if "Mode" in node.inputs:  # from Blender 5.0
            node.inputs["Mode"].default_value = "Matrix"
        else:
            node.mode = "MATRIX"
        self.put(node.inputs["Transform"], matrix)
        return node.outputs[0]

    def has_attribute(self, name: str) -> Socket:
        """Whether the group's input has it, as one value and not a field."""
        exists = self.node("GeometryNodeInputNamedAttribute", {"Name": name}).outputs["Exists"]
        inputs = {0: self.geometry, "Value": exists, "Index": 0}
        return self.out("GeometryNodeSampleIndex", inputs, data_type="BOOLEAN", domain="POINT")

    def without(self, geometry: Socket, *attributes: str) -> Socket:
        for name in attributes:
            geometry = self.out("GeometryNodeRemoveAttribute", {0: geometry, "Name": name})
        return geometry

    def join(self, *parts: Socket) -> Socket:
        node = self.node("GeometryNodeJoinGeometry")
        for part in parts:
            self.put(node.inputs[0], part)
        return node.outputs[0]

    def finish(self, geometry: Socket) -> bpy.types.NodeTree:
        self.node("NodeGroupOutput", {0: geometry})
        self.arrange()
        return self.tree


def node_group(title: str, version: int, **kinds: str) -> Callable[[Builder], Builder]:
    """Make a function that adds nodes add one group of them instead, which all its uses share.

    Blender checks a whole tree after each new node or link, so a large tree takes seconds to build.
    The function takes a tree, a geometry, and then a socket of each of the `kinds`, in their order.
    """

    def decorate(build: Builder) -> Builder:
        def make() -> bpy.types.NodeTree:
            g = GeometryTree(f".{title}")  # the dot keeps it out of Blender's menus
            g.tree.is_modifier = False
            inputs = [g.input(name.title(), kind) for name, kind in kinds.items()]
            return g.finish(build(g, g.geometry, *inputs))

        @wraps(build)
        def add(g: GeometryTree, *sockets: Socket) -> Socket:
            group = shared(bpy.data.node_groups, f"{title} {version}", make)
            return g.out("GeometryNodeGroup", dict(enumerate(sockets)), node_tree=group)

        return add

    return decorate


def renew(modifier: Any, group: Any, *kept: str) -> None:
    """Give a modifier today's node group in place of an earlier release's, with these inputs kept."""
    if modifier.node_group != group:
        settings = {name: get_input(modifier, name) for name in kept if has_input(modifier, name)}
        modifier.node_group = group
        for name, value in settings.items():
            set_input(modifier, name, value)


def input_place(modifier: Any, name: str) -> tuple[Any, str]:
    """The owner and property path of a modifier's input, as `UILayout.prop` takes them."""
    identifier = modifier.node_group.interface.items_tree[name].identifier
    if hasattr(modifier, "properties"):  # Blender 5.2 moved inputs out of the custom properties
        return getattr(modifier.properties.inputs, identifier), "value"
    return modifier, f'["{identifier}"]'


def get_input(modifier: Any, name: str) -> Any:
    owner, path = input_place(modifier, name)
    return owner.value if path == "value" else owner.get(path[2:-2])


def has_input(modifier: Any, name: str) -> bool:
    """False if the modifier's node group is of a release that lacked this input."""
    return name in modifier.node_group.interface.items_tree


def set_input(modifier: Any, name: str, value: Any) -> None:
    owner, path = input_place(modifier, name)
    if path == "value":
        owner.value = value
    else:
        owner[path[2:-2]] = value
    modifier.id_data.update_tag()
