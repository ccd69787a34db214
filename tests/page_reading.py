"""Reading the figures and tabs of a page opened with `support.open_page`."""

from tests.support import labelled, unescaped


def shown(app, label):
    return unescaped(labelled(app.metric, label).value)


def open_tab(app, label):
    key = next(key for key in app.session_state if key.endswith(":details"))
    app.session_state[key] = label
    app.run()
    assert not app.exception
    return app
