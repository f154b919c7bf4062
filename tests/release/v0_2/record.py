"""How recorded/ was made: `python -m release.v0_2.record` in tests/, with 0.2.0 installed."""

import base64
import json
import pickle

from release import record
from release.v0_2 import cases

import pairalign as pa

INTERNAL = {"pa.AlignmentBatch", "pa.Comparison", "pa.Hit", "pa.ScoreTable"}
"""These take internal types."""


def main():
    record.NOT_CALLED |= INTERNAL
    pickles = {call: pickle.dumps(cases.evaluated(call)) for call in cases.PICKLED}
    answers = {
        "names": {"pairalign": pa.__all__},
        "signatures": dict(record.signatures()),
        "flags": dict(record.flags()),
        "outputs": {line: cases.output_of(line) for line in cases.COMMANDS},
        "values": {call: cases.described(cases.evaluated(call)) for call in cases.CALLS},
        "pickles": {call: base64.b64encode(data).decode() for call, data in pickles.items()},
    }
    for name, answer in answers.items():
        lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in answer.items()]
        with open(cases.RECORDED / f"{name}.json", "x") as file:
            file.write("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
