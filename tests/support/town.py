"""A made-up town, as an OpenStreetMap file and as a list of places.

Its streets are a grid of 5 by 6 crossings. A river runs north between the third and the fourth
column, and only the top row has a bridge. The bottom row is one-way, eastwards. An islet to the
south has a road of its own.
"""

ROWS, COLUMNS, BLOCK = range(5), range(6), 0.004  # degrees; at the equator a block is 445 m
BLOCK_KM = 0.445


def crossing(row, column):
    return round(0.5 + BLOCK * row, 6), round(9 + BLOCK * column, 6)


# Row, column, street, number, postcode and town. The first has only the boundary around it.
HOUSES = [
    (1.5, 2.05, "Sankt-Anna-Straße", "1", "", ""),
    (1.5, 3.05, "Mühlweg", "12a", "9494", "Osten"),
    (0.05, 0.25, "North Mill Avenue", "100-104", "21201", "Westville"),
    (3.5, 1.05, "Kirchplatz", "3", "9490", "Westville"),
    (3.5, 4.95, "Kirchplatz", "3", "9494", "Osten"),
]


def osm_xml():
    nodes, ways, houses = {}, [], []

    def way(spots, **tags):
        ids = [nodes.setdefault(crossing(*spot), len(nodes) + 1) for spot in spots]
        refs = "".join(f'<nd ref="{node}"/>' for node in ids)
        pairs = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        ways.append(f'<way id="{len(ways) + 1}" version="1">{refs}{pairs}</way>')

    for column in COLUMNS:
        way([(row, column) for row in ROWS], highway="residential")
    for row in ROWS[:-1]:
        for bank in (COLUMNS[:3], COLUMNS[3:]):
            oneway = "no" if row else "yes"
            way([(row, column) for column in bank], highway="residential", oneway=oneway)
    way([(ROWS[-1], column) for column in COLUMNS], highway="primary")
    way([(-6, 0), (-6, 1), (-6, 2)], highway="residential")
    way([(-2, 2.5), (6, 2.5)], waterway="river")
    way([(1.2, 0.2), (1.8, 0.2), (1.8, 0.8), (1.2, 0.8), (1.2, 0.2)], natural="water")
    boundary = {"boundary": "administrative", "admin_level": 8, "name": "Westville"}
    way([(-1, -1), (5, -1), (5, 2.4), (-1, 2.4), (-1, -1)], **boundary)
    shed = [(2.4, 4.02), (2.6, 4.02), (2.6, 4.1), (2.4, 4.1), (2.4, 4.02)]
    way(shed, building="yes", **{"addr:street": "Mühlweg", "addr:housenumber": 7})
    for node, (row, column, *address) in enumerate(HOUSES, len(nodes) + 1):
        pairs = zip(("street", "housenumber", "postcode", "city"), address, strict=True)
        tags = "".join(f'<tag k="addr:{key}" v="{value}"/>' for key, value in pairs if value)
        place = 'lat="{}" lon="{}"'.format(*crossing(row, column))
        houses.append(f'<node id="{node}" version="1" {place}>{tags}</node>')
    points = [
        f'<node id="{node}" version="1" lat="{north}" lon="{east}"/>'
        for (north, east), node in nodes.items()
    ]
    opening = '<?xml version="1.0"?>', '<osm version="0.6">'
    return "\n".join([*opening, *points, *houses, *ways, "</osm>"])


SPOTS = {
    "Depot": (1.5, 2),
    "Ferry, east": (1.5, 3),
    "Mill": (0, 0.25),
    "Forge": (0, 0.75),
    "Inn": (3.5, 5),
}


def place_list(spots=SPOTS):
    rows = [
        '"{}",{},{},{}'.format(name, *crossing(*spot), "" if name == "Depot" else 1)
        for name, spot in spots.items()
    ]
    return "\n".join(["name,lat,lon,kg", *rows])
