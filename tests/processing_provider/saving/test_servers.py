"""Outputs to a PostgreSQL server of the test's own, which listens only on a socket in its folder."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from qgis.core import QgsProviderRegistry, QgsVectorLayer

from support import failure, run, table

STATIONS = [{"id": "A", "height": 100, "fixed": 1}, {"id": "B"}]


@pytest.fixture(scope="module")
def server():
    programs = max(Path("/usr/lib/postgresql").glob("*/bin"), default=None)
    if programs is None:
        pytest.skip("PostgreSQL is not installed")
    user = {"user": "postgres"} if os.geteuid() == 0 else {}  # it refuses to run as root
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, **user)

        def call(program, *arguments):
            command = [programs / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, check=True, cwd=folder, stdout=subprocess.DEVNULL, **user)

        call("initdb", "--username=surveyor", "--auth=trust", "--no-sync", "--encoding=UTF8")
        call("pg_ctl", "start", "-o", f"-k {folder} -c listen_addresses='' -c fsync=off")
        yield f"dbname='postgres' host={folder} user='surveyor'"
        call("pg_ctl", "stop", "--mode=immediate")


@pytest.fixture
def sql(server):
    connection = QgsProviderRegistry.instance().providerMetadata("postgres").createConnection(server, {})
    connection.executeSql("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
    return connection.executeSql


def adjust(rise, runner=run, **outputs):
    lines = table([{"from_id": "A", "to_id": "B", "dh": rise}])
    return runner("levellingnetwork", **{"STATIONS": table(STATIONS), "LEVELLING": lines} | outputs)


def address(server, name):
    return f'postgres://{server} key=\'pk\' table="public"."{name}"'


def state(sql):
    names = sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1")
    return [name for (name,) in names], sql("SELECT h_adj FROM heights WHERE id = 'B'")[0][0]


def test_a_table_is_replaced_only_if_all_goes_well(server, sql, tmp_path):
    output = address(server, "heights")
    adjust(1, OUTPUT=output)
    adjust(2, failure, OUTPUT=output, OUTPUT_LEVELLING=tmp_path / "lev.dxf")
    assert state(sql) == (["heights"], 101)
    assert list(adjust(3, OUTPUT=output).column("h_adj")) == [100, 103]
    assert state(sql) == (["heights"], 103)


def test_the_users_table_gains_columns_and_is_never_replaced(server, sql, tmp_path):
    sql("CREATE TABLE heights (pk serial PRIMARY KEY, id text UNIQUE NOT NULL, height float, fixed int)")
    sql("INSERT INTO heights (id, height, fixed) VALUES ('A', 100, 1), ('B', NULL, 0)")
    output = address(server, "heights")
    layer = QgsVectorLayer(output.removeprefix("postgres://"), "marks", "postgres")
    assert "your own table" in adjust(1, failure, OUTPUT=output)
    sql("CREATE VIEW checks AS SELECT id FROM heights")
    assert list(adjust(1, STATIONS=layer, OUTPUT=output).column("h_adj")) == [100, 101]
    assert sql("SELECT id FROM checks ORDER BY 1") == [["A"], ["B"]]
    assert "your own table" in adjust(1, failure, OUTPUT=output)


def test_columns_that_a_server_refuses_are_taken_out_again(server, sql):
    sql("CREATE TABLE marks (pk serial PRIMARY KEY, id text, height float, h_adj float CHECK (h_adj < 101))")
    sql("ALTER TABLE marks ADD sd_h float DEFAULT 1")
    sql("INSERT INTO marks (id, height, h_adj) VALUES ('A', 100, 7), ('B', NULL, 8)")
    output = address(server, "marks")
    layer = QgsVectorLayer(output.removeprefix("postgres://"), "marks", "postgres")
    assert "check constraint" in adjust(2, failure, STATIONS=layer, OUTPUT=output)
    assert sql("SELECT * FROM marks WHERE id = 'A'") == [[1, "A", 100, 7, 1]]


def test_a_table_with_a_view_stays_and_so_do_the_others(server, sql):
    outputs = {"OUTPUT": address(server, "heights"), "OUTPUT_LEVELLING": address(server, "lines")}
    adjust(1, **outputs)
    sql("CREATE VIEW checks AS SELECT residual FROM lines")
    assert "depend" in adjust(2, failure, **outputs)
    assert state(sql) == (["heights", "lines"], 101)


def test_an_input_is_not_replaced_and_can_be_written_back_to(server, sql):
    adjust(1, OUTPUT=address(server, "heights"))
    layer = QgsVectorLayer(address(server, "heights").removeprefix("postgres://"), "marks", "postgres")
    assert "the input STATIONS" in adjust(2, failure, STATIONS=layer, LOOPS=address(server, "heights"))
    done = adjust(2, STATIONS=layer)
    run("writeback", SOURCE=done.layer(), TARGET=layer)
    assert state(sql) == (["heights"], 102)


@pytest.mark.parametrize("is_edited", [False, True])
def test_writing_back_adds_columns_to_a_table_that_stays_the_users(server, sql, is_edited):
    sql("CREATE TABLE heights (pk serial PRIMARY KEY, id text); INSERT INTO heights (id) VALUES ('B')")
    layer = QgsVectorLayer(address(server, "heights").removeprefix("postgres://"), "marks", "postgres")
    done = adjust(2)
    if is_edited:
        layer.startEditing()
    run("writeback", SOURCE=done.layer(), TARGET=layer)
    assert not is_edited or layer.commitChanges()
    assert state(sql) == (["heights"], 102)
    assert "your own table" in adjust(3, failure, OUTPUT=address(server, "heights"))


def test_the_users_own_adjusted_heights_are_kept(server, sql):
    sql("CREATE TABLE heights (pk serial PRIMARY KEY, id text, h_adj float)")
    sql("INSERT INTO heights (id, h_adj) VALUES ('B', 7)")
    layer = QgsVectorLayer(address(server, "heights").removeprefix("postgres://"), "marks", "postgres")
    for rise in (2, 3):
        done = adjust(rise)
        run("writeback", SOURCE=done.layer(), TARGET=layer)
        assert sql("SELECT h_adj, h_adj_calc FROM heights") == [[7, 100 + rise]]


def test_an_edited_row_keeps_its_place_in_a_line(server, sql):
    sql("CREATE TABLE line (pk int PRIMARY KEY, id text, height float, gravity float)")
    sql("INSERT INTO line VALUES (1, 'A', 900, 980600), (2, 'B', 1500, 980500), (3, 'C', 2000, 980400)")
    sql("UPDATE line SET height = 1000 WHERE pk = 1")
    layer = QgsVectorLayer(address(server, "line").removeprefix("postgres://"), "line", "postgres")
    assert [row["id"] for row in run("orthometric", STATIONS=layer).rows()] == ["A", "B", "C"]
