"""The addresses, and what every request and answer goes through."""

import traceback
from functools import partial
from http import HTTPStatus

from flask import Flask, Response, redirect, request, url_for
from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Response as AnyResponse

from cli.dashboard.access import Access
from cli.dashboard.pages import Page, Pages
from cli.dashboard.rendering import TEMPLATES, fragment
from cli.dashboard.watcher import Watcher
from cli.terminal import say

# It lists the versions of the fragments that the browser has, which are not sent again.
SHOWN_HEADER = "X-Shown"

_POSITION = "int(max=2000000000)"  # it must fit the store's integers
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "connect-src 'self'",
    "style-src 'self'",
    "style-src-attr 'unsafe-inline'",  # the colours of figures and heat maps
    "img-src data:",  # the magazine plot's cells
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


def create_app(watcher: Watcher, access: Access) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.before_request(partial(_admit, access))
    app.after_request(_add_headers)
    app.register_error_handler(Exception, _explain)

    @app.get("/")
    def index() -> Response:
        return _html(Pages(watcher).index())

    @app.get("/experiments/<int:number>")
    def experiment(number: int) -> Response:
        return _html(Pages(watcher).experiment(number))

    @app.get("/experiments/<int:number>/instances")
    @app.get(f"/experiments/<int:number>/instances/from/<{_POSITION}:first>")
    def instances(number: int, first: int = 0) -> Response:
        return _html(Pages(watcher).instances(number, first))

    @app.get(f"/experiments/<int:number>/instances/<{_POSITION}:position>")
    def instance(number: int, position: int) -> Response:
        return _html(Pages(watcher).instance(number, position))

    @app.get("/style.css")
    def style() -> Response:
        return Response(TEMPLATES.get_template("live.css").render(), mimetype="text/css")

    @app.get("/script.js")
    def script() -> Response:
        return Response(TEMPLATES.get_template("live.js").render(), mimetype="text/javascript")

    return app


def _html(page: Page) -> Response:
    fragments = {"heading": fragment("heading", page), **page.fragments}
    shown = request.headers.get(SHOWN_HEADER, "").split()
    template = TEMPLATES.get_template("live.html")
    html = template.render(title=page.title, fragments=fragments, shown=shown)
    return Response(html, HTTPStatus.OK if page.is_found else HTTPStatus.NOT_FOUND)


def _admit(access: Access) -> AnyResponse | None:
    """An answer here takes the page's place."""
    if not access.knows_host(request.headers.get("Host", "")):
        cure = "Use the address that it printed, or start it with --allow-host NAME."
        return _text(f"The dashboard does not go by this name. {cure}", HTTPStatus.FORBIDDEN)
    if access.token is None:
        return None
    # A browser shares its cookies among a host's ports, which may each have a dashboard.
    cookie = f"tlp-dashboard-{request.environ['SERVER_PORT']}"
    if access.takes_token(request.args.get("token", "")):
        # Take the token out of the address bar.
        answer = redirect(url_for(request.endpoint or "index", **(request.view_args or {})))
        answer.set_cookie(cookie, access.cookie, httponly=True, samesite="Lax")
        return answer
    if access.takes_cookie(request.cookies.get(cookie, "")):
        return None
    cure = "Open the whole address that it printed when it started."
    return _text(f"The dashboard needs its token. {cure}", HTTPStatus.FORBIDDEN)


def _add_headers(answer: Response) -> Response:
    answer.headers.update(_HEADERS)
    return answer


def _explain(error: Exception) -> AnyResponse:
    if isinstance(error, HTTPException):
        return error.get_response()
    say("".join(traceback.format_exception(error)).rstrip())  # `say` hides passwords
    return _text("The dashboard failed; see its output.", HTTPStatus.INTERNAL_SERVER_ERROR)


def _text(message: str, status: HTTPStatus) -> Response:
    return Response(f"{message}\n", status, mimetype="text/plain")
