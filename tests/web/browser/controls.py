"""Finding things on a page by what the user reads."""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def field(page, label):
    return (
        page.locator(".field:visible", has=page.get_by_text(label, exact=True)).locator("input, select, textarea").first
    )


def index(page, name):
    return page.locator(f"[data-index={name}_pct] .value")
