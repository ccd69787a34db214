"""Sign-in settings for a server and a mock identity provider, both on loopback."""


def settings(folder, server="http://127.0.0.1:8501", provider="http://127.0.0.1:8501/unused"):
    file = folder / "sign-in.toml"
    file.write_text(
        f"""allow = ["@plant.example"]
[auth]
redirect_uri = "{server}/oauth2callback"
cookie_secret = "{"only-for-tests-" * 3}"
client_id = "overhaul"
client_secret = "mock"
server_metadata_url = "{provider}"
"""
    )
    return file
