from station.lab.folder import Lab


def begin_moving(hands, url, password=""):
    hands.go("settings")
    hands.tab("This computer")
    hands.click("Move the lab to a server…")
    hands.fill("The database's address", url)
    hands.fill("The database's password", password)
    hands.fill("The bench's name", "У окна")
    hands.click("Move the lab")


def test_a_wrong_address_is_pointed_at(hands):
    begin_moving(hands, "server:5432")
    assert "must be like postgresql://" in hands.text and hands.desk.lab.server is None


def test_a_lab_is_moved_and_given_a_second_bench(hands, server, tmp_path):
    begin_moving(hands, str(server), server.password)
    assert "This bench: У окна" in hands.text and server.password not in hands.text
    hands.click("Add a bench…")
    hands.pick(tmp_path)
    hands.fill("The bench's name", "Стенд 2")
    hands.click("Save")
    with Lab(tmp_path / "Стенд_2") as second:
        assert (second.server.bench, second.server.database) == ("Стенд 2", server.database)
