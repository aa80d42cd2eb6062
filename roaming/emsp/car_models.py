"""Which car models keep one MAC address, and so can use Autocharge."""

import re
import unicodedata

from sqlalchemy import select

from chassis.database import Reader, Tx
from roaming.emsp.tables import car_models, facts

# Only a start: the list is the eMSP's to keep. The Volkswagen group's cars change their address.
_FIRST_LIST = {
    "Tesla Model 3": True,
    "Tesla Model Y": True,
    "Volkswagen ID": False,
    "VW ID": False,
    "Audi Q4": False,
    "Cupra Born": False,
    "Skoda Enyaq": False,
}


def model_key(name: str) -> str:
    """Reduce a name to its words, so that `Škoda  ENYAQ` is `skoda enyaq` and `ID.4` is `id 4`."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    return " ".join(re.findall(r"\d+|[^\W\d_]+", plain))


async def is_capable(reader: Reader, car_model: str | None) -> bool:
    """Go by the longest entry that the model's name begins with. A model on no entry is not capable."""
    words = model_key(car_model or "").split()
    beginnings = [" ".join(words[:count]) for count in range(1, len(words) + 1)]
    entries = await reader.all(select(car_models).where(car_models.c.key.in_(beginnings)))
    return bool(entries) and bool(max(entries, key=lambda entry: len(entry.key)).capable)


async def put_model(tx: Tx, name: str, capable: bool) -> None:
    await tx.upsert(car_models, {"key": model_key(name), "name": name, "capable": capable})


async def seed_models(tx: Tx) -> None:
    """Fill the list once, so that an entry that the operator deleted stays deleted."""
    if await tx.insert_new(facts, {"name": "car models seeded", "value": "yes"}):
        for name, capable in _FIRST_LIST.items():
            await put_model(tx, name, capable)
