"""Pages that need nothing beside them. Every value is escaped unless it is Markup."""

import functools

import jinja2


def render_page(template: str, **values: object) -> str:
    """Fill a template from `templates/`. Those that extend base.html need a `title`."""
    return _environment().get_template(template).render(values)


@functools.cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("racing._report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
