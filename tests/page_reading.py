"""Reading the figures, text and tabs of a page opened with `support.open_page`."""

from tests.support import labelled, unescaped


def shown(app, label):
    return unescaped(labelled(app.metric, label).value)


def figures(app):
    assert not app.exception
    return [unescaped(metric.value) for metric in app.metric]


def text_of(app):
    return " ".join(unescaped(element.value) for element in app.markdown)


def open_tab(app, label):
    key = next(key for key in app.session_state if key.endswith(":details"))
    app.session_state[key] = label
    app.run()
    assert not app.exception
    return app
