from racing._service.folders import find_folder, new_folder, run_folders


def make_run(folder):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "run.sqlite").touch()
    return folder


def test_every_run_in_the_folder_and_in_its_runs_has_an_id_that_finds_it(root):
    names = {"a": "a", "b é": "runs/b é", "both": "both", "runs~both": "runs/both"}
    expected = {id: make_run(root / name) for id, name in names.items()}
    (root / "instances").mkdir()
    assert run_folders(root) == expected
    assert {id: find_folder(root, id) for id in expected} == expected


def test_new_runs_get_folders_of_their_own_and_join_those_of_the_command_line(root):
    assert len({new_folder(root, None) for _ in range(5)}) == len([*root.iterdir()]) == 5
    (root / "runs").mkdir()
    assert new_folder(root, "named") == root / "runs/named"
