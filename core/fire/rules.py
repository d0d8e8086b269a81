"""Reading a fire rule file. Its rules are those of any .lsys file; the manual has the settings."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ..base.errors import ShrubError, naming, unknown
from ..base.files import read_text
from ..lsystem.expressions import NAME, Expression, parse_expression
from ..lsystem.rulefile.dialects import DIALECTS, parse_rule, split_rule
from ..lsystem.rulefile.lines import lines_of, outside_parentheses
from ..lsystem.rulefile.reading import MAX_DEFINES, MAX_RULES, joined
from ..lsystem.rules import Module, Rule, expressions_of, parse_modules
from ..lsystem.source import Cursor, Names
from ..lsystem.words import FIRST_WRITE, MAX_FIELDS
from .site import FIELDS

EXAMPLES = Path(__file__).parent / "examples"
# What the options give to the formulas.
CONDITIONS = (
    "wind", "wind_x", "wind_y", "wind_direction", "slope", "duration", "air_temperature", "humidity",
)  # fmt: skip
_ALIASES = {"temp": "temperature", "flamestage": "flame", "ignitiontemp": "ignition"}
_ALIASES["ignitiontemperature"] = "ignition"
_NUMBERS = {"step": 1, "cell": 1, "derivations": 1, "size": 3}
_SETTINGS = (*_NUMBERS, "title", "axiom", "dialect", "rules", "ignite", "site")
_GET_TEMPERATURE = re.compile(r"\bget_?temp(erature)?\b", re.IGNORECASE)
_ARROW = re.compile(r"~(?=\s*+\w\()")  # as Zaniewski and Bangay (2003) write it


@dataclass(eq=False)
class FireFile:
    axiom: tuple[Module, ...] = ()  # it is laid on each cell that is lit
    rules: list[Rule] = field(default_factory=list)
    defines: dict[str, Expression] = field(default_factory=dict)
    fields: dict[str, Expression | Path | None] = field(
        default_factory=lambda: dict.fromkeys(FIELDS)
    )
    numbers: dict[str, list[Expression]] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    text: str = ""

    @property
    def is_on_ground(self) -> bool:
        """Whether plants become one layer of Rothermel's beds, and not cubes of fuel."""
        return self.texts.get("site", "").lower() == "ground"

    def uses(self, *variables: str) -> bool:
        """Whether any of its arithmetic names one of these."""
        return any(formula.uses(name) for formula in self._formulas() for name in variables)

    @property
    def reads_temperature(self) -> bool:
        """Whether any of its rules asks for the temperature of a cell."""
        return any(_GET_TEMPERATURE.search(formula.source.line) for formula in self._formulas())

    def _formulas(self) -> list[Expression]:
        return [
            *expressions_of(self.axiom, self.rules),
            *self.defines.values(),
            *(start for start in self.fields.values() if isinstance(start, Expression)),
            *(part for own in self.numbers.values() for part in own),
        ]


def examples() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.lsys"))


def find(source: str) -> Path | None:
    """The file of these fire rules, or None if the source is something else."""
    if source.strip().lower() in examples():
        return EXAMPLES / f"{source.strip().lower()}.lsys"
    path = Path(source).expanduser()
    return (
        path
        if path.suffix.lower() == ".lsys" and path.is_file() and is_fire(read_text(path))
        else None
    )


def is_fire(text: str) -> bool:
    return any(re.fullmatch(r"\W*dialect\W+fire\W*", line.line.lower()) for line in lines_of(text))


def read_file(path: Path, rules: Path | None = None) -> FireFile:
    """`rules` takes the place of the file that this one names to take its rules from."""
    text = read_text(path)
    with naming(path.name if path.parent == EXAMPLES else path):
        return read(text, path.parent, rules)


def read(text: str, folder: Path | None, rules: Path | None = None) -> FireFile:
    """Maps are found in `folder`. The file's own lines override those that `rules:` brings in."""
    own, file = lines_of(text), FireFile(text=text)
    named = next((line for line in own if _key(line)[0] == "rules"), None)
    if rules is None and named is not None:
        name = _rest(_key(named)[1]).lower()
        if name not in examples():
            raise named.error(str(unknown("example", name, examples())))
        rules = EXAMPLES / f"{name}.lsys"
    parts = [(lines_of(read_text(rules)), rules.parent)] if rules else []
    parts = [*parts, (own, folder)]
    rest = [_declarations(file, lines, home) for lines, home in parts]
    numbers = {name: number for number, name in enumerate(file.fields)}
    names = Names(
        frozenset([*file.defines, *CONDITIONS, "cell", "step", "time", "due"]),
        {alias: numbers[name] for alias, name in _ALIASES.items()} | numbers,
        queries=False,
        functions={"rothermel": 7, "travel": 5},
    )
    for lines in rest:
        file.rules = _statements(file, lines, names) + file.rules
    if not file.axiom:
        raise ShrubError("the rules have no axiom; add one like axiom: B(x,y,z), or rules: heat")
    if len(file.rules) > MAX_RULES:
        raise ShrubError(f"there are over {MAX_RULES} rules; merge some by conditions")
    return file


def _key(line: Cursor) -> tuple[str, Cursor]:
    rest = line.between(0)
    return rest.take(r"[A-Za-z_]{2,}\s*+[:=]").rstrip(":= \t").lower(), rest


def _rest(cursor: Cursor) -> str:
    return cursor.line[cursor.place :].strip().strip("\"'")


def _formula(cursor: Cursor, file: FireFile, *more: str) -> Expression:
    names = Names(frozenset([*file.defines, *CONDITIONS, *more]), functions={"rothermel": 7})
    return parse_expression(cursor, names)


def _declarations(file: FireFile, lines: list[Cursor], folder: Path | None) -> list[Cursor]:
    """Take out the definitions, fields and maps."""
    rest = []
    for line in lines:
        cursor = line.between(0)
        if not (kind := cursor.take(r"#\s*+define\b|(?i:field|map)(?=[\s:]++\w)").lower()):
            rest.append(line)
            continue
        cursor.take(":")
        if not (name := cursor.take(NAME)):
            raise cursor.error(
                "a name is missing; write it as #define R 1.5 or map wall = walls.txt"
            )
        cursor.take("[=:]")
        key = _ALIASES.get(key := name.lower().replace("_", ""), key)
        if kind == "map":
            if folder is None:
                raise cursor.error(
                    "these rules are in no file, so a map cannot be found; save them"
                )
            file.fields[key] = folder / _rest(cursor).replace("\\", "/")
        elif kind == "field":
            file.fields[key] = _formula(cursor, file, "x", "y", "z", "cell")
            cursor.finish()
        else:
            file.defines[name] = _formula(cursor, file)
            cursor.finish()
        if len(file.fields) >= MAX_FIELDS or len(file.defines) > MAX_DEFINES:
            raise line.error(
                f"the limits are {MAX_DEFINES} definitions and {MAX_FIELDS - 1} fields; drop some"
            )
    return rest


def _statements(file: FireFile, lines: list[Cursor], names: Names) -> list[Rule]:
    """Store the settings, and return the rules."""
    lines = [
        line if "->" in line.line else Cursor(_ARROW.sub("->", line.line, 1), line.number)
        for line in lines
    ]
    rules = []
    for line in joined(lines, DIALECTS["abop"]):
        key, value = _key(line)
        if key == "axiom":
            at = Names(names.variables | {"x", "y", "z"}, names.fields, False, names.functions)
            file.axiom = _placed(parse_modules(value, at), line)
        elif key in _NUMBERS:
            file.numbers[key] = []
            for number in range(_NUMBERS[key]):
                value.expect(",") if number else None
                file.numbers[key].append(_formula(value, file))
            value.take("[ms]")
            value.finish()
        elif key in _SETTINGS:
            file.texts[key] = _rest(value)
            if key == "site" and file.texts[key].lower() not in ("ground", "voxels"):
                raise value.error(str(unknown("site", file.texts[key], ("ground", "voxels"))))
        elif sides := split_rule(line, DIALECTS["abop"]):
            rules.append(parse_rule(sides, DIALECTS["abop"], names))
            _placed(rules[-1].successor, line)
            if rules[-1].has_context or outside_parentheses(sides[1], r"(?<!\w)%"):
                raise line.error("a fire has no branches or contexts; read neighbours with E", 0)
        elif key:
            raise line.error(str(unknown("setting", key, _SETTINGS)), 0)
        else:
            raise line.error("this is neither a setting nor a rule; a rule is written A -> B", 0)
    return rules


def _placed(modules: tuple[Module, ...], line: Cursor) -> tuple[Module, ...]:
    for module in modules:
        if len(module.arguments) < 3 + (module.symbol >= FIRST_WRITE):
            raise line.error("every module needs its cell; write it as B(x,y,z)", 0)
    return modules
