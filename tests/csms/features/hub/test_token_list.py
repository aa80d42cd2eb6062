from tests.support.hub import Hub, comes_to, entry, shows


async def test_a_full_copy_says_so_and_still_follows_a_block(tmp_path):
    async with Hub(tmp_path) as hub:
        home, visited = await hub.member("NL-ONE", "whitelist"), await hub.operator("NL-VIS", hub={"max_tokens": 1})
        charger = await visited.public_charger()
        await home.publish(entry("A", status="Accepted"))
        await comes_to(charger, "A", "Accepted")
        await home.publish(entry("A", status="Blocked"), entry("B", status="Accepted"))
        await comes_to(charger, "A", "Blocked")
        view = await visited.api("GET", "/hub")
        assert view["cards"] == 1 and "hub.max_tokens" in view["error"]

        await visited.configure(hub={"max_tokens": 2}).restart()
        await visited.api("POST", "/hub/resync")
        await shows(visited, cards=2, error=None)
