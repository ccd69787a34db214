from streamlit.testing.v1 import AppTest


def open_address(path, query):
    """Run one page in a new session, as a reload does."""

    def script(path):
        from dashboard.navigation import page_at

        page_at(path).render()

    app = AppTest.from_function(script, args=(path,), default_timeout=120)
    app.query_params = dict(query)
    assert not app.run().exception, app.exception[0].value
    return app
