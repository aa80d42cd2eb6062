"""Text is found in any letter case, on both databases."""

import itertools

import pytest
from sqlalchemy import Column, MetaData, Table, Text, select
from sqlalchemy.schema import CreateTable

from chassis.database.search import equals_text, has_text, stored_spellings
from tests.support.queues import open_database

WORDS = ["KÖLN Süd", "Straße 1", "ΟΔΟΣ", "İzmir", "Москва", "50%_[a]*?", "a.c", "abc", "back\\slash", "^x-y$"]


@pytest.fixture
async def db(empty_database_url, tmp_path):
    async with open_database(empty_database_url, tmp_path) as db:
        yield db


async def filled(db, words, collation=None):
    table = Table("words", MetaData(), Column("word", Text(collation=collation), primary_key=True))
    await db.write(lambda tx: tx.execute(CreateTable(table)))
    await db.write(lambda tx: tx.execute(table.insert(), [{"word": word} for word in words]))
    return table.c.word


async def test_a_part_of_a_text_is_found_in_any_case_and_is_never_a_pattern(db):
    word = await filled(db, WORDS)
    wanted = {"köln s": 0, "ko\u0308ln": 0, "STRASSE": 1, "οδος": 2, "izmir": 3, "МОСКВА": 4, "%_[A]*?": 5, "*": 5}
    for part, place in (wanted | {"A.C": 6, "\\S": 8, "^X-Y$": 9}).items():
        assert [row.word for row in await db.all(select(word).where(has_text(word, part)))] == [WORDS[place]], part
    assert await db.scalar(select(word).where(equals_text(word, "köln süd"))) == WORDS[0]
    assert await db.scalar(select(word).where(equals_text(word, "köln"))) is None


class Counting:
    def __init__(self, db):
        self.db, self.all, self.queries = db, db.all, 0

    async def scalar(self, query):
        self.queries += 1
        return await self.db.scalar(query)


async def test_every_spelling_of_an_id_is_found_in_a_few_jumps(db):
    spellings = {"NL-Kö-7", "nl-kÖ-7", "nl-kö-7", "NL-KÖ-7"}
    others = {f"{a}-{b}-{n}" for a, b, n in itertools.product(("NL", "nl", "Nm"), ("Kö", "ko", "X"), range(10, 300))}
    word = await filled(db, spellings | others | {"NL", "nl-kö-"})
    reader = Counting(db)
    assert await stored_spellings(reader, "Nl-kö-7", word) == spellings
    assert reader.queries < 15
    assert await stored_spellings(db, "nl-kö-8", word) == set()


@pytest.mark.parametrize("collation", ["C", "en-x-icu"])
async def test_postgresqls_locale_makes_no_difference(postgres_url, tmp_path, collation):
    async with open_database(postgres_url, tmp_path) as db:
        word = await filled(db, {"änna", "Änna", "äNNA", "änna2", "Änne", "anna", "än-na"}, collation)
        assert await stored_spellings(db, "ÄNNA", word) == {"änna", "Änna", "äNNA"}
        assert await db.scalar(select(word).where(has_text(word, "äNNE"))) == "Änne"
