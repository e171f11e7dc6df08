from tests.support.webapp import web  # noqa: F401
