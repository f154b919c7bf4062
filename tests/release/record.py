"""How recorded/ was made: `python -m release.record` in tests/, with release 0.1.0 installed."""

import base64
import inspect
import json
import pickle

import click
from release import cases

import pairalign as pa

NOT_CALLED = {"pa.Alignment", "ScoreTable", "Options.task", "pa.InputError", "pa.PairalignWarning"}
"""These take internal types, or have no signature."""


def signatures():
    for name in [*(f"pa.{name}" for name in pa.__all__), *list(cases.NAMESPACE)[1:]]:
        found = cases.evaluated(name)
        methods = inspect.getmembers(found, inspect.isfunction) + inspect.getmembers(
            found, inspect.ismethod
        )
        for each in [name, *(f"{name}.{method}" for method, _ in methods if method[0] != "_")]:
            if each not in NOT_CALLED:
                yield each, cases.parameters(cases.evaluated(each))


def flags(words="pairalign"):
    command = cases.command_named(words)
    options = [each for each in command.params if isinstance(each, click.Option)]
    yield (
        words,
        {
            flag: {
                "values": 0 if option.is_flag else option.nargs,
                "choices": list(getattr(option.type, "choices", [])),
            }
            for option in options
            for flag in option.opts
        },
    )
    if isinstance(command, click.Group):
        for name in command.list_commands(click.Context(command)):
            yield from flags(f"{words} {name}")


def pickled(call):
    return base64.b64encode(pickle.dumps(cases.evaluated(call))).decode()


def main():
    answers = {
        "names": {"pairalign": pa.__all__},
        "signatures": dict(signatures()),
        "flags": dict(flags()),
        "outputs": {line: cases.output_of(line) for line in cases.COMMANDS},
        "values": {call: cases.described(cases.evaluated(call)) for call in cases.CALLS},
        "scorings": {call: str(cases.evaluated(call)) for call in cases.SCORINGS},
        "pickles": {call: pickled(call) for call in cases.PICKLED},
    }
    for name, answer in answers.items():
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in answer.items()]
        with open(cases.RECORDED / f"{name}.json", "x") as file:
            file.write("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
