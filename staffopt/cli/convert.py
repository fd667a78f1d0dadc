"""The command `convert`."""

from staffopt.cli import options
from staffopt.cli.frame import command, print_json


@command
def convert(
    source: options.Source,
    reading: options.Reading,
    output: options.Output,
    as_json: options.Json = False,
) -> None:
    """Write an instance as .json, .xlsx or a folder of CSV files. An example becomes a
    template to fill in.
    """
    from staffopt.formats.reading import read
    from staffopt.formats.writing import write
    from staffopt.report import terminal

    instance = read(source, **reading)
    write(instance, output)
    if as_json:
        print_json({"problem": instance.problem, "output": str(output)})
    else:
        terminal.say(f"wrote {output}: {instance.problem}, {instance.size}")
        terminal.show_qualifications()
