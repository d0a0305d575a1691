def test_openapi_describes_the_answers_about_trusses(server):
    api = server.get("/openapi.json").json()
    answer = api["paths"]["/v1/check"]["post"]["responses"]["200"]["content"]["application/json"]["schema"]
    assert answer == {"$ref": "#/components/schemas/CheckResult"}
    schemas = api["components"]["schemas"]
    assert {"feasible", "members", "conditions"} <= set(schemas["CheckResult"]["required"])
    assert {"search", "pareto", "kept"} <= schemas["DesignResult"]["properties"].keys()
    # A request's class that also describes an answer is split in two, which renames it in generated clients.
    assert {"TrussFile", "Search", "Geometry"} <= schemas.keys()
