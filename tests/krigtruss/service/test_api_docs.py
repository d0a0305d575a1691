"""The browsable docs in real Chromium. The `page` fixture fails on any request that leaves the server."""

import pytest

import krigtruss

expect = pytest.importorskip("playwright.sync_api", reason="needs the extra [test]").expect
TOKEN = "a-token-for-this-test"


def opened(page, route):
    block = page.locator(".opblock").filter(has=page.locator(f"[data-path='{route}']"))
    block.locator(".opblock-summary-control").click()
    return block


def execute(page, block):
    with page.expect_response(lambda answer: answer.request.method == "POST") as answered:
        block.locator("button.execute").click()
    expect(block.locator(".live-responses-table tbody .response-col_status")).to_contain_text(
        str(answered.value.status)
    )
    return answered.value


def test_the_docs_list_every_route_and_their_examples_run(page, server):
    page.get_by_role("link", name="API").click()
    paths = server.get("/openapi.json").json()["paths"]
    expect(page.locator(".opblock")).to_have_count(sum(map(len, paths.values())))
    expect(page.get_by_role("button", name="Authorize")).to_have_count(0)
    assert "default-src 'self';" in server.get("/docs").headers["Content-Security-Policy"]
    for route in ("/v1/joint", "/v1/joint/batch"):
        for example in paths[route]["post"]["requestBody"]["content"]["application/json"][
            "examples"
        ].values():
            assert server.post(route, json=example["value"]).status_code == 200
    block = opened(page, "/v1/joint")
    answer = execute(page, block)
    utilisation = krigtruss.joint(**answer.request.post_data_json)["utilisation"]
    expect(block.locator(".live-responses-table")).to_contain_text(f'"utilisation": {utilisation}')


def test_a_request_is_tried_with_the_token(page, start):
    server = start("--token", TOKEN)
    page.goto(f"{server.url}/docs")
    block = opened(page, "/v1/stiffness")
    assert execute(page, block).status == 401
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".modal-ux input").fill(TOKEN)
    page.get_by_role("button", name="Apply credentials").click()
    page.locator(".modal-ux .btn-done").click()
    assert execute(page, block).status == 200

    page.get_by_role("link", name="Back to").click()
    page.get_by_label("needs its token").fill(TOKEN)
    with page.expect_navigation():
        page.get_by_role("button", name="Continue").click()
    page.get_by_role("link", name="API").click()
    assert execute(page, opened(page, "/v1/stiffness")).status == 200
    assert "security" not in server.get("/openapi.json").json()["paths"]["/health"]["get"]
