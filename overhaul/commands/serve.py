"""`overhaul serve`."""

import errno
import ipaddress
import os
import re
import socket
import tomllib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib import import_module, resources
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated
from urllib.parse import urlsplit

import typer

from overhaul import terminal

app = typer.Typer()

_PROVIDER_KEYS = (
    "redirect_uri",
    "cookie_secret",
    "client_id",
    "client_secret",
    "server_metadata_url",
)
_MIN_SECRET_LENGTH = 32
# Flags outrank a user's own Streamlit settings, which must not change these.
_FIXED_SETTINGS = {
    "browser.gatherUsageStats": "false",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    "server.headless": "true",
    "server.enableCORS": "true",
    "server.enableXsrfProtection": "true",
    "server.enableAgentApi": "false",
    "server.trustedUserHeaders": "{}",
    "logger.hideWelcomeMessage": "true",
}


@app.command()
def serve(
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="The address to listen on.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=1, max=65_535, metavar="N", help="The port to listen on.")
    ] = 8501,
    base_url: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            help="The address that people use, for links. Or set $OVERHAUL_BASE_URL.",
        ),
    ] = None,
    sign_in: Annotated[
        str | None,
        typer.Option(
            metavar="FILE",
            help="A TOML file that names the OIDC provider and who may enter. "
            "Or set $OVERHAUL_SIGN_IN.",
        ),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help="How many long jobs may run at once. By default, one a core."
        ),
    ] = None,
    max_seconds: Annotated[
        int, typer.Option(min=1, metavar="N", help="The longest that one job may run.")
    ] = 300,
    max_memory: Annotated[
        int, typer.Option(min=500, metavar="MB", help="The most memory that one job may take.")
    ] = 2_000,
) -> None:
    """Serve the dashboard."""
    from analytics import ScenarioError
    from analytics.files import links

    # Not typer's `envvar`, which a bare `overhaul` would skip, and so serve with no guard.
    sign_in = os.environ.get("OVERHAUL_SIGN_IN") if sign_in is None else sign_in
    settings = _FIXED_SETTINGS | {"server.address": host, "server.port": str(port)}
    with terminal.refusing():
        public = links.public_url(base_url)
        if sign_in is not None:
            _check_sign_in(Path(sign_in), public)
        if problem := _why_not_listen(host, port):
            raise ScenarioError(problem)
    # The pages run in this process, and find their settings in its environment.
    if public:
        os.environ[links.BASE_URL_VARIABLE] = settings["server.corsAllowedOrigins"] = public
    if sign_in is not None:
        os.environ["OVERHAUL_SIGN_IN"] = settings["secrets.files"] = str(Path(sign_in).absolute())
    elif not _is_loopback(host) or (public and not _is_loopback(urlsplit(public).hostname or "")):
        terminal.say(
            "Warning: there is no sign-in, so anyone who can reach this server can read, "
            "change and delete every saved run. Add --sign-in FILE, or keep to a trusted network.",
            "yellow",
            error=True,
        )
    path = settings["server.baseUrlPath"] = urlsplit(public or "").path
    local = f"http://{f'[{host}]' if ':' in host else host}:{port}{path}"
    terminal.say(f"Overhaul is starting at {local}. Press Ctrl+C to stop it.", "bold")
    if public:
        terminal.say(f"Links will start with {public}.")
    with _worker_pool(workers, max_seconds, max_memory):
        _start_streamlit("app.py" if sign_in is None else "gated_app.py", settings)


@contextmanager
def _worker_pool(long_jobs: int | None, seconds: int, megabytes: int) -> Iterator[None]:
    from joblib import cpu_count

    from analytics.catalogue import ANALYSES, scenario_class
    from analytics.compute.isolation import isolating
    from analytics.compute.isolation.pool import Limits, Pool
    from analytics.engines.simulation import ahead

    # The first page would import all this anyway. Done now, every worker is born with it.
    for module in ("streamlit", "analytics.sweeps", "analytics.model.diagram"):
        import_module(module)
    for analysis in ANALYSES:
        scenario_class(analysis)
    limits = Limits(long_jobs or cpu_count(), seconds, megabytes)
    with closing(Pool(limits)) as pool, isolating(pool):
        if ahead.is_needed():
            pool.run_aside(ahead.compile_loops)
        yield


def _start_streamlit(file: str, settings: dict[str, str]) -> None:
    from streamlit import net_util
    from streamlit.web import cli

    # Streamlit asks an outside service for this machine's address whenever a page of another
    # origin tries to connect, and has no setting against it.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    script = resources.files("dashboard") / file
    flags = [f"--{name}={value}" for name, value in settings.items()]
    cli.main(["run", str(script), *flags], prog_name="overhaul")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _why_not_listen(host: str, port: int) -> str | None:
    if not host.strip():
        return "--host must not be empty"
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, TypeError) as error:  # TypeError: a name that cannot be encoded
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            return (
                f"port {port} is already in use, perhaps by another Overhaul; "
                "stop that program, or choose another port with --port"
            )
        return f"cannot listen on {host}, port {port}; check --host and --port ({error})"
    return None


def _check_sign_in(file: Path, public: str | None) -> None:
    """Refuse now what would otherwise turn everyone away later, or let anyone in."""
    from analytics import ScenarioError
    from analytics.errors import quoted

    def refusal(reason: str) -> ScenarioError:
        return ScenarioError(f"{file} {reason}", "--sign-in")

    try:
        settings = tomllib.loads(file.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise refusal(f"cannot be read as a TOML file: {error}") from None
    allowed, provider = settings.get("allow"), settings.get("auth")
    if not allowed or not isinstance(allowed, list):
        raise refusal('needs a list such as allow = ["@example.com"], above [auth]')
    for entry in allowed:
        if not (isinstance(entry, str) and re.fullmatch(r"([^@\s*]*@)?[^@\s*.][^@\s*]*", entry)):
            raise refusal(f"allows {quoted.repr(entry)}, which is not an address or a domain")
    if not isinstance(provider, dict):
        raise refusal("needs an [auth] section that names the provider")
    for key in _PROVIDER_KEYS:
        if not provider.get(key) or not isinstance(provider[key], str):
            raise refusal(f"needs {key} under [auth]")
    if len(provider["cookie_secret"]) < _MIN_SECRET_LENGTH:
        raise refusal(f"needs a cookie_secret of at least {_MIN_SECRET_LENGTH} random characters")
    if public and provider["redirect_uri"] != f"{public}/oauth2callback":
        raise refusal(f'needs redirect_uri = "{public}/oauth2callback", to match the base URL')
    if not find_spec("authlib"):
        raise refusal('needs the login extra; in a clone, run: pip install ".[login]"')
