from playwright.sync_api import expect

from analytics.history import saved_plants
from tests.browser.steps import box, enter, press, settled


def test_a_plant_outlasts_a_reload_back_and_a_second_editor(
    server, server_home, new_page, monkeypatch
):
    monkeypatch.setenv("OVERHAUL_HOME", str(server_home))
    earlier = {plant.id for plant in saved_plants.listing()}

    def new_plants():
        return [plant for plant in saved_plants.listing() if plant.id not in earlier]

    mine = new_page(f"{server}/your-system", charts=False)
    expect(mine.get_by_text("Your first change saves it")).to_be_visible()
    assert new_plants() == []
    for revision, name in enumerate(["North", "South"], 1):
        enter(mine, "Plant name", name)
        mine.wait_for_url(f"**rev={revision}*")
    settled(mine)
    mine.go_back()
    expect(box(mine, "Plant name")).to_have_value("North")
    expect(mine.get_by_role("button", name="Keep this step")).to_be_visible()
    settled(mine)
    mine.go_forward()
    expect(box(mine, "Plant name")).to_have_value("South")
    settled(mine)
    mine.reload()
    expect(box(mine, "Plant name")).to_have_value("South")

    [plant] = new_plants()
    saved_plants.rename(plant.id, "Theirs")
    enter(mine, "Plant name", "Mine")
    press(mine, "Save mine as a copy")
    expect(box(mine, "Plant name")).to_have_value("Mine (copy)")
    assert [plant.name for plant in new_plants()] == ["Mine (copy)", "Theirs"]
