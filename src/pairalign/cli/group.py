"""A group of commands that helps with a misspelt name."""

import click

from pairalign.errors import unknown


class Group(click.Group):
    """Lists its commands in the order given, and suggests the nearest to an unknown one."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def remedy(self, name: str) -> str:
        """What to say of an unknown name, if not the list of commands."""
        return ""

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, known = args[0], self.list_commands(ctx)
        if name not in known and not name.startswith("-") and not ctx.resilient_parsing:
            ctx.fail(str(unknown("command", name, known, self.remedy(name))))
        return super().resolve_command(ctx, args)
