from apps.core.views.lists import BoundedPaginator


def test_a_long_list_is_counted_only_some_way_past_its_page(load, client_for, monkeypatch):
    monkeypatch.setattr(BoundedPaginator, "COUNTED_AHEAD", 3)
    for number in range(6):
        load("parties.csv", f"id,name,roles\nP{number},Party,gas_supplier\n")
    client = client_for(None)

    def seen(page):
        table = client.get(f"/files/?per_page=2&page={page}").context["table"]
        return table.page.number, table.paginator.count, table.paginator.has_more

    assert [seen(page) for page in (1, 2, 3, 99, "x")] == [
        (1, 3, True),
        (2, 5, True),
        (3, 6, False),
        (3, 6, False),
        (1, 3, True),
    ]
