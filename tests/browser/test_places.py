from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.browser.harness import Visitor

CITIES = "city,supply,demand\nMünchen,60,\nBremen,50,\nLeipzig,,30\nHalle,,25\nKleinkleckersdorf,,20\nKöln,,40\n"
COAST = ".scatterlayer .js-fill"


def test_from_city_names_and_two_tariffs_to_a_map_and_a_report_with_no_network(full_browser, server, tmp_path):
    context, outside = full_browser.new_context(viewport={"width": 1366, "height": 1500}), []
    context.route(
        lambda url: urlsplit(url).scheme.startswith("http") and urlsplit(url).hostname != "127.0.0.1",
        lambda route: (outside.append(route.request.url), route.abort()),
    )
    visitor = Visitor(context, f"{server.url}/network")
    (tmp_path / "cities.csv").write_text(CITIES, encoding="utf-8")
    visitor.upload(tmp_path / "cities.csv")
    visitor.sees("These files have sites, but no lanes.")
    visitor.press("Use these files")
    visitor.press("Add tariffs")
    visitor.editor("tariffs").paste(0, 5, [["2", "0,1", "", "0.1"]])
    visitor.sees("no distance is known")
    visitor.editor("tariffs").add_row(1)
    visitor.type_in("tariffs", 1, 0, "rail")
    visitor.editor("tariffs").paste(1, 5, [["40", "0.06", "", "0.02"]])
    assert visitor.until(lambda: "0.02" in visitor.draft(server).tariffs.to_numpy())

    visitor.press("Find places")
    visitor.sees("Halle: ")
    visitor.enter("Or a city near Kleinkleckersdorf", "Kassel")
    visitor.press("Take the likeliest for each")
    visitor.press("Place 6 sites")
    visitor.sees("The tariffs make 60 lanes: 60 new")
    visitor.press("Apply the tariffs")
    visitor.sees("Supply is 110 against a demand of 115")
    visitor.go("Trade-offs")
    visitor.press("Allow unmet demand")
    visitor.sees("5 of a demand of 115 goes unmet")
    drawn = visitor.page.locator(".st-key-map-box")
    expect(drawn.locator(".textpoint", has_text="Köln")).to_have_count(1)
    expect(drawn.locator(".legendtext", has_text="falls short")).to_have_count(1)
    assert len(drawn.locator(COAST).first.get_attribute("d")) > 10_000

    report = visitor.download("Export", "HTML report").rename(tmp_path / "report.html")
    page = context.new_page()
    page.goto(report.as_uri())
    expect(page.locator(".textpoint", has_text="München")).to_have_count(1)
    assert len(page.locator(COAST).first.get_attribute("d")) > 10_000
    assert outside == []
    context.close()
