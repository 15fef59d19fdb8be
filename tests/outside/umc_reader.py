"""Reads the part of UMC's language that the export uses, and makes Python of its guards and actions.

It is as strict as UMC's parser: `and` and `or` have no precedence, a vector's elements and the right side of a product
are simple terms, only a variable is indexed, and a name must be declared in an enclosing block.
"""

import re
from dataclasses import dataclass, field

RELATIONS = {"=": "same({}, {})", "/=": "not same({}, {})"} | {
    sign: f"code({{}}) {sign} code({{}})" for sign in ("<", "<=", ">", ">=")
}


@dataclass
class Transition:
    source: str
    target: str
    trigger: str
    parameters: list[str]
    guard: str
    body: list[str]


@dataclass
class Class:
    signals: dict[str, list[str]] = field(default_factory=dict)
    variables: dict[str, str] = field(default_factory=dict)
    transitions: list[Transition] = field(default_factory=list)


class Reader:
    def __init__(self, text: str) -> None:
        assert text.isascii() and max(map(len, text.splitlines())) < 10_000
        text, rules = re.sub(r"(?m)^--.*", "", text).split("Abstractions {")
        self.rules = [rule.strip() for rule in rules.strip().removesuffix("}").strip().splitlines()]
        self.words = re.findall(r"\w+|:=|->|/=|<=|>=|\.\.|--|\S", text)[::-1]
        self.tokens = re.findall(r"\w+", re.findall(r"([^;]*): Token;", text)[0])
        assert len(set(self.tokens)) == len(self.tokens)
        self.classes: dict[str, Class] = {}
        self.current = Class()
        self.locals: list[str] = []
        while self.take("Class"):
            self.read_class()
        while not self.take("OO"):
            self.words.pop()
        self.expect(": System")
        if self.take("("):
            while not self.take(")"):
                name = self.words.pop()
                self.expect("->")
                assert name in self.classes["System"].variables
                self.classes["System"].variables[name] = self.simple()
                self.take(",")
        assert self.words == [";"]

    def take(self, word: str) -> bool:
        return self.words[-1] == word and bool(self.words.pop())

    def expect(self, words: str) -> None:
        for word in words.split():
            assert self.take(word), f"{word} is missing before {self.words[:-12:-1]}"

    def until(self, end: str) -> list[str]:
        return list(iter(self.words.pop, end))

    def parameters(self) -> list[str]:
        return [word for word in self.until(")") if word not in (",", ":", "int")] if self.take("(") else []

    def read_class(self) -> None:
        name = self.until("is")[0]
        self.current = self.classes[name] = Class()
        if self.take("Signals"):
            self.expect(":")
            while self.words[-1] != "Vars":
                signal = self.words.pop()
                self.current.signals[signal] = self.parameters()
                self.expect(";")
        self.expect("Vars :")
        while self.words[-1] not in ("State", "Transitions"):
            variable = self.words.pop()
            assert variable not in [*self.tokens, *self.current.variables]
            while self.words[-1] not in (":=", ";"):
                self.words.pop()
            self.current.variables[variable] = self.simple() if self.take(":=") else "0"
            self.expect(";")
        self.until(":")
        while not self.take("end"):
            self.current.transitions.append(self.transition())
        self.expect(f"{name} ;")

    def transition(self) -> Transition:
        source, target, trigger = "".join(self.until("->")), "".join(self.until("{")), self.words.pop()
        self.locals = self.parameters()
        assert trigger == "-" or self.current.signals[trigger] == self.locals
        guard = "True"
        if self.take("["):
            guard = self.condition()
            self.expect("]")
        self.expect("/")
        return Transition(source, target, trigger, self.locals, guard, self.block())

    def block(self, *declared: str) -> list[str]:
        outer, lines = self.locals, ["pass"]
        self.locals = [*outer, *declared]
        while not self.take("}"):
            lines += self.statement()
            self.expect(";")
        self.locals = outer
        return [f" {line}" for line in lines]

    def statement(self) -> list[str]:
        word = self.words.pop()
        if word in ("if", "while"):
            self.expect("(")
            condition = self.condition()
            self.expect(") then {" if word == "if" else ") {")
            lines = [f"{word} {condition}:", *self.block()]
            return [*lines, "else:", *self.block()] if self.take("else") and self.take("{") else lines
        if word == "for":
            counter, _, first, _, last = self.words.pop(), self.expect("in"), self.sum(), self.expect(".."), self.sum()
            self.expect("{")
            return [f"for l_{counter} in range({first}, {last} + 1):", *self.block(counter)]
        if word in ("self", "OUT", "OO"):
            _, event, _ = self.expect("."), self.words.pop(), self.expect("(")
            arguments = [self.sum()]
            while self.take(","):
                arguments.append(self.sum())
            self.expect(")")
            assert word == "OUT" or len(self.classes["System"].signals[event]) == len(arguments)
            return [f"sent.append(({word!r}, {event!r}, ({', '.join(arguments)},)))"]
        if self.take(":"):
            self.expect("int")
            assert word not in [*self.locals, *self.tokens, *self.current.variables]
            self.locals.append(word)
            return [f"l_{word} = {'()' if self.take('[') and self.take(']') else 0}"]
        variable, indices = self.variable(word), []
        while self.take("["):
            indices.append(self.sum())
            self.expect("]")
        self.expect(":=")
        return [f"{variable} = assign({variable}, [{', '.join(indices)}], {self.sum()})"]

    def condition(self) -> str:
        is_negated = self.take("not")
        if self.take("("):
            first = f"({self.condition()})"
            self.expect(")")
        else:
            assert not is_negated
            left = self.sum()
            first = RELATIONS[self.words.pop()].format(left, self.sum())
        first = f"(not {first})" if is_negated else first
        return f"{first} {self.words.pop()} ({self.condition()})" if self.words[-1] in ("and", "or") else first

    def sum(self) -> str:
        assert self.words[-1] != "("
        term = f"calculate(0, '-', {self.product()})" if self.take("-") else self.product()
        while self.words[-1] in ("+", "-"):
            term = f"calculate({term}, {self.words.pop()!r}, {self.product()})"
        return term

    def product(self) -> str:
        if self.take("("):
            term = self.sum()
            self.expect(")")
        else:
            term = self.simple()
        while self.words[-1] in ("*", "/", "mod"):
            term = f"calculate({term}, {self.words.pop()!r}, {self.simple()})"
        return term

    def simple(self) -> str:
        word = self.words.pop()
        if word == "[":
            items = ""
            while not self.take("]"):
                items += f"{self.simple()},"
                self.take(",")
            return f"({items})"
        if word == "-" or word.isdigit():
            return str(-int(self.words.pop()) if word == "-" else int(word))
        if word in ("true", "false", *self.tokens):
            return repr(word)
        term = self.variable(word)
        while self.words[-1] in ("[", "."):
            if self.take("["):
                term = f"element({term}, {self.sum()})"
                self.expect("]")
                continue
            self.expect(".")
            if not self.take("head"):
                return {"length": "len(items({}))", "tail": "items({})[1:]"}[self.words.pop()].format(term)
            term = f"element({term}, 0)"
        return term

    def variable(self, name: str) -> str:
        assert name in self.locals or name in self.current.variables, f"{name} is not declared"
        return f"l_{name}" if name in self.locals else f"own[{name!r}]"
