"""What every HTTP service needs: errors, limits, keys, paging, pages and the server."""

from chassis.web.app import create_app, create_templates
from chassis.web.auth import bearer
from chassis.web.bodies import JsonBody, RequestModel, create_router, matching, optional_fields, parse_json
from chassis.web.middleware import allow_body, word_refusals
from chassis.web.paging import Page, PageRequest, Paging
from chassis.web.problems import Problem, ProblemError, field_problem, problem
from chassis.web.server import serve

__all__ = [
    "JsonBody",
    "Page",
    "PageRequest",
    "Paging",
    "Problem",
    "ProblemError",
    "RequestModel",
    "allow_body",
    "bearer",
    "create_app",
    "create_router",
    "create_templates",
    "field_problem",
    "matching",
    "optional_fields",
    "parse_json",
    "problem",
    "serve",
    "word_refusals",
]
