//! The workbench's requests. The list is closed: no request names a file.

use std::sync::Arc;
use std::time::Duration;

use minijinja::context;
use minijinja::value::Serde;
use oxhttp::model::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use oxhttp::model::{Body, HeaderValue, Method, Request, Response, StatusCode};
use serde::de::DeserializeOwned;

use super::guard::{HttpError, RequestGuard, read_body};
use super::session::{LiveResult, Session};
use super::wording::for_page;
use super::{changes_file, panel, render, solution};
use crate::output::display::grouped;
use crate::output::{RowStream, write_workbook};
use crate::tools::doc::Manual;
use crate::tools::report::RowId;

/// How long a request for the state waits for a new version. It is also how often progress is shown.
const LONG_POLL_TIMEOUT: Duration = Duration::from_millis(400);

const HTML: &str = "text/html; charset=utf-8";
const TEXT: &str = "text/plain; charset=utf-8";
const JSON: &str = "application/json";
const WORKBOOK: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

/// The media type and the bytes of a response.
type ResponseBody = (&'static str, Vec<u8>);

pub(super) fn respond(
    guard: &RequestGuard,
    session: &Session,
    request: &mut Request<Body>,
) -> Response<Body> {
    let route = guard.admit(request).map(str::to_owned);
    let (status, (media_type, bytes)) =
        match route.and_then(|route| answer(session, &route, request)) {
            Ok(reply) => (StatusCode::OK, reply),
            Err((status, reason)) => (status, (TEXT, reason.into_bytes())),
        };
    let mut response = Response::new(Body::from(bytes));
    *response.status_mut() = status;
    let headers = [
        (CONTENT_TYPE, media_type),
        (CACHE_CONTROL, "no-store"),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        // The address holds the token.
        (REFERRER_POLICY, "same-origin"),
        (CONTENT_SECURITY_POLICY, "frame-ancestors 'none'"),
    ];
    response
        .headers_mut()
        .extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

fn answer(
    session: &Session,
    route: &str,
    request: &mut Request<Body>,
) -> Result<ResponseBody, HttpError> {
    let body = read_body(request)?;
    let query = request.uri().query().unwrap_or_default();
    let parameter = |name| {
        form_urlencoded::parse(query.as_bytes())
            .find(|pair| pair.0 == name)
            .map(|pair| pair.1)
            .unwrap_or_default()
    };
    let row = || parameter("row").parse::<RowId>().map_err(|_| not_found());
    let html = |page: String| (HTML, page.into_bytes());
    Ok(match (request.method(), route) {
        (&Method::GET, "") => {
            let values = context! { heading => Serde(&session.options.heading) };
            html(render(include_str!("templates/workbench.html"), values).map_err(failed)?)
        }
        (&Method::GET, "state") => {
            state(session, parameter("version").parse().unwrap_or_default())?
        }
        (&Method::GET, "panel") => {
            let values = panel::panel(session, &session.state(), &parameter("record"));
            html(render(include_str!("templates/panel.html"), values).map_err(failed)?)
        }
        // A row that is gone gets an empty answer, since the page may be asking about an earlier run.
        (&Method::GET, "detail") => html(
            last_result(session)?
                .report
                .live_detail(row()?)
                .map_err(failed)?
                .unwrap_or_default(),
        ),
        (&Method::GET, "derivation") => html(
            last_result(session)?
                .report
                .live_derivation(row()?)
                .map_err(failed)?
                .unwrap_or_default(),
        ),
        (&Method::GET, "rule") => html(rule(&*last_result(session)?, &parameter("origin"))?),
        (&Method::GET, changes_file::FILE_NAME) => {
            let result = current_result(session)?;
            let summaries = result.report.summaries.iter();
            let tables: Vec<_> = summaries.map(|summary| &summary.study).collect();
            let text = result.changes.download(&session.options.inputs, &tables);
            (TEXT, text.into_bytes())
        }
        (&Method::GET, "report.html") => {
            html(current_result(session)?.report.to_html().map_err(failed)?)
        }
        (&Method::GET, "results.xlsx") => {
            (WORKBOOK, workbook(session, &*current_result(session)?)?)
        }
        (&Method::POST, "edit") => {
            session
                .edit(parse(&body)?)
                .map_err(|reason| (StatusCode::BAD_REQUEST, reason))?;
            (TEXT, Vec::new())
        }
        (&Method::POST, "solve") => {
            let solution = solution::solve(session, &*current_result(session)?, &parse(&body)?);
            html(
                render(
                    include_str!("templates/solution.html"),
                    context! { solution => Serde(solution) },
                )
                .map_err(failed)?,
            )
        }
        _ => return Err(not_found()),
    })
}

fn not_found() -> HttpError {
    (StatusCode::NOT_FOUND, "there is no such page".to_owned())
}

#[expect(clippy::needless_pass_by_value, reason = "it is given to `map_err`")]
fn failed(error: impl ToString) -> HttpError {
    (StatusCode::INTERNAL_SERVER_ERROR, error.to_string())
}

fn parse<T: DeserializeOwned>(body: &[u8]) -> Result<T, HttpError> {
    serde_json::from_slice(body).map_err(|error| (StatusCode::BAD_REQUEST, error.to_string()))
}

fn last_result(session: &Session) -> Result<Arc<LiveResult>, HttpError> {
    session
        .state()
        .result
        .ok_or_else(|| (StatusCode::CONFLICT, "there are no results yet".to_owned()))
}

/// The result of the latest changes and files. It waits for a run that is under way, and never gives an older one.
fn current_result(session: &Session) -> Result<Arc<LiveResult>, HttpError> {
    let mut state = session.state();
    while state.answered != session.requested() {
        state = session.state_after(state.version, LONG_POLL_TIMEOUT);
    }
    let result = state.result.filter(|_| state.errors.is_none());
    result.ok_or_else(|| {
        (
            StatusCode::CONFLICT,
            "The study has an error. Correct that first.".to_owned(),
        )
    })
}

/// What the session is doing and, if it is newer than the page's version, the document.
fn state(session: &Session, seen: u64) -> Result<ResponseBody, HttpError> {
    let state = session.state_after(seen, LONG_POLL_TIMEOUT);
    let activity = match state.progress {
        Some((done, total)) => format!("{} of {} rows", grouped(done), grouped(total)),
        None if state.answered != session.requested() => "Calculating…".to_owned(),
        None if state.errors.is_some() => "Error".to_owned(),
        None => "Up to date".to_owned(),
    };
    #[expect(
        clippy::cast_precision_loss,
        reason = "a run has far fewer than 2^53 rows"
    )]
    let progress = state
        .progress
        .map(|(done, total)| done as f64 / total.max(1) as f64);
    let mut reply = serde_json::json!({
        "version": state.version,
        "panel_version": state.panel_version,
        "request": session.requested(),
        "activity": activity,
        "progress": progress,
    });
    if state.version != seen && state.version > 0 {
        let result = state.result.as_deref();
        let errors = state
            .errors
            .as_ref()
            .map(|errors| for_page(errors).render(false));
        let values = context! {
            errors => errors.as_deref().map(|text| text.lines().map(str::to_owned).collect::<Vec<_>>()),
            has_results => result.is_some(),
            comparison => Serde(result.filter(|_| errors.is_none()).and_then(|result| result.comparison.as_ref())),
        };
        let status = render(include_str!("templates/status.html"), values).map_err(failed)?;
        reply["document"] = (status + &*state.sections).into();
    }
    Ok((JSON, reply.to_string().into_bytes()))
}

/// The rule that a step of a derivation comes from. The step's origin ends in the rule's location, as `file:line]`.
fn rule(result: &LiveResult, origin: &str) -> Result<String, HttpError> {
    let program = &result.report.summaries[0].study.program;
    let is_named = |location: &str| {
        let before = origin
            .strip_suffix(']')
            .and_then(|origin| origin.strip_suffix(location));
        before.is_some_and(|before| before.ends_with('[') || before.ends_with("; "))
    };
    let (location, rule) = Manual::new(program)
        .entry_at(is_named)
        .ok_or_else(not_found)?;
    render(
        include_str!("templates/rule.html"),
        context! { location, rule },
    )
    .map_err(failed)
}

fn workbook(session: &Session, result: &LiveResult) -> Result<Vec<u8>, HttpError> {
    let studies = result.report.summaries.iter().map(|summary| &summary.study);
    let mut streams: Vec<_> = studies
        .map(|study| RowStream::new(study, session.options.jobs, &|_| {}))
        .collect();
    let mut bytes = Vec::new();
    write_workbook(&mut streams, &mut bytes).map_err(failed)?;
    Ok(bytes)
}
