"""Settings for a mock identity provider, which no test ever contacts."""

COOKIE_SECRET = "only-for-tests-" * 3


def settings(folder, allow='["@plant.example"]'):
    file = folder / "sign-in.toml"
    file.write_text(
        f"""allow = {allow}
[auth]
redirect_uri = "http://127.0.0.1:8501/oauth2callback"
cookie_secret = "{COOKIE_SECRET}"
client_id = "overhaul"
client_secret = "mock"
server_metadata_url = "http://127.0.0.1:8501/mock-provider"
"""
    )
    return file
