"""What planners call their columns, in the main European languages.

Terms are written as `folded` gives them. One of six letters or more also counts inside a word,
which covers plurals, cases and compounds: `einwohner` finds Einwohnerzahl.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

_UNACCENTED = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "\u0131": "i", "æ": "ae", "œ": "oe"})
_ACCENTS = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[^\W\d_]+|\d+|%")
_STEM_LETTERS = 6


def folded(text: str) -> str:
    """Without case and accents."""
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text.casefold())).translate(_UNACCENTED)


@lru_cache(maxsize=4096)
def words(header: str) -> tuple[str, ...]:
    """`totalPop_2020` is total, pop, 2020."""
    return tuple(_WORD.findall(folded(re.sub("(?<=[a-z])(?=[A-Z])", " ", header[:200]))))


@dataclass(frozen=True)
class Terms:
    """`alone` are terms that count only as a whole header."""

    text: str
    unless: "Terms | None" = None
    alone: str = ""

    def found_in(self, header: str) -> bool:
        terms, own = self.text.split(), words(header)
        if self.unless and self.unless.found_in(header):
            return False
        return "".join(own) in self.alone.split() or any(
            term == word or (len(term) >= _STEM_LETTERS and term in word)
            for word in own
            for term in terms
        )

    def is_all_of(self, text: str) -> bool:
        return "".join(words(text)) in self.text.split()


DEMAND = Terms(
    "demand parcel package orders deliveries shipment volume customer populat pop resident "
    "inhabitant people persons household dwelling homes "
    "nachfrage bedarf pakete sendungen einwohner bevolkerung bevoelkerung haushalte ew ewz "
    "colis habitant menages logements paquetes envios poblacion pob hogares viviendas "
    "domanda pacchi popolazione abitanti famiglie procura encomendas populac moradores domicilios "
    "vraag pakketten inwoner inw bevolking huishoudens "
    "popyt zapotrzebowanie paczki paczek przesyl mieszkanc ludnosc poptavka obyvatel "
    "befolkning invanare indbyggere innbyggere asukka vaesto nepesseg lakosok",
    unless=Terms(
        "% dens densit densid dichte dichtheid gestosc hustota tathet tiheys km sqkm ha capita "
        "pct percent prozent share rate ratio growth change anteil index rank area id code"
    ),
)

ID = (  # from the surest to the least sure
    Terms("id geoid kennung identifi identyfikator tunnus"),
    Terms("code codigo codice cod kod kode koodi key ref schlussel insee teryt ags"),
    Terms("objectid fid gid nr no number nummer numer numero"),
)
NOT_A_SITE_ID = Terms("postal postcode post zip plz phone tel telefon house")

NAME = Terms("name nom nombre nome naam nazwa navn namn nimi nazev nev bezeichnung label title")
AREA = Terms(
    "zone subzone district neighbourhood neighborhood ward stadtteil ortsteil bezirk gemeinde "
    "quartier commune libelle barrio distrito comune bairro freguesia buurt wijk osiedl dzielnica"
)
ADDRESS = Terms(
    "address addr adres adress anschrift strasse street direccion indirizzo morada endereco "
    "ulica osoite desc",
    unless=Terms("mail email web"),
)
KIND = Terms("type typ tipo category kategorie categorie categoria kategoria art soort rodzaj")

LONGITUDE = Terms(
    "lon lng long longitud laengengrad langengrad lange laenge lengtegraad dlugosc delka "
    "pituusaste lengdegrad"
)
LATITUDE = Terms(
    "lat latitud breite breedtegraad szerokosc sirka leveysaste breddegrad",
)
EASTING = Terms("x xcoord easting rechtswert ostwert", alone="east eastm utmeast")
NORTHING = Terms("y ycoord northing hochwert nordwert", alone="north northm utmnorth")
COORDINATES = Terms(
    "coord coords coordinat coordonnees coordenadas koordinat wspolrzedne gps latlon latlng "
    "latlong lonlat lat geopoint geo position location"
)

STATUS = Terms("status statut estado stato stan zustand stav tila")
STATUS_WORDS = {
    "candidate": Terms(
        "candidate candidates new proposed potential kandidat neu candidat nouveau candidato "
        "candidata nuevo nuovo novo kandidaat nieuw kandydat nowy"
    ),
    "existing": Terms(
        "existing current bestehend bestand vorhanden existant existante existente esistente "
        "bestaand istniejacy istniejaca istniejace befintlig"
    ),
    "competitor": Terms(
        "competitor competitors competition rival konkurrent konkurrenz wettbewerber concurrent "
        "competidor competencia concorrente konkurent konkurencja"
    ),
}
BUILDING_STATES = Terms("underconstruction underrenovation demolished")

ORIGIN = Terms("zone origin orig from source input inputid start von de origen desde da van od z")
DESTINATION = Terms(
    "site locker destination dest to target targetid end nach ziel standort vers destino a naar do"
)
HOME = "home residence origin orig from source start h wohnort von domicile origen"
FLOW = (
    "demand parcel flow flows commuter worker people persons trip trips transit passenger rider "
    "journey count total volume pendler"
)
WORK = "work workplace office job destination dest to target end w arbeitsort nach travail destino"
LENGTH = Terms("dist distan length entfernung afstand odleglosc")
TIME = Terms("time traveltime duration dauer zeit gehzeit temps duree tiempo tempo tijd czas")
COST = Terms("cost")
UNITS = {
    "km": Terms("km kilomet chilometri"),
    "mi": Terms("mi mile miles"),
    "m": Terms("m metre metres meter meters metros metri metry metrach"),
    "min": Terms("min mins minut minute minuto minuti minuty minuten", unless=LENGTH),
    "s": Terms("s sec secs second sekund segundos"),
}

_LOCKER = (
    "locker site packstation paketstation station standort automat paczkomat consigne casier "
    "taquilla kluis"
)
LOCKER = Terms(
    _LOCKER, unless=Terms("lon lng long longitud lat latitud x y dist distan km size type status")
)
CUSTOMER_ZONE = Terms(f"{AREA.text} tract origin", unless=Terms(_LOCKER))
COUNT = Terms(
    "count counts parcel package pickups deliveries orders shipments volume quantity qty "
    "anzahl pakete sendungen colis paquetes cantidad pacchi aantal pakketten liczba paczki",
    unless=Terms("id code no nr ref % share weight size kg type date"),
    alone="n total",
)

TOTAL = Terms(
    "total totals grandtotal sum summe gesamt insgesamt gesamtsumme ensemble totale totaal "
    "razem ogolem suma lacznie celkem totalt summa ialt yhteensa osszesen"
)
FOOTNOTE = re.compile(
    r"[*©#]|\(?\d\) |(data )?as (of|at) "
    r"|(sources?|notes?|quelle|stand|fuente|fonte|bron|zrodlo|uwaga)\s*:"
)
