"""Adds rain data to a CSV table of sites: `python rain_data.py sites.csv sites_with_rain.csv`.

The table needs the columns `latitude` and `longitude`, in decimal degrees with north and east positive.
The values come from the ITU's maps in the package `itur`: ITU-R P.837, P.839 and P.1511.
"""

import csv
import sys

from itur.models import itu837, itu839, itu1511


def rain_data(latitude: float, longitude: float) -> dict[str, float]:
    return {
        "rain_rate (mm/h)": round(float(itu837.rainfall_rate(latitude, longitude, 0.01).value), 2),
        "rain_height (km)": round(float(itu839.rain_height(latitude, longitude).value), 3),
        "altitude (km)": round(float(itu1511.topographic_altitude(latitude, longitude).value), 3),
    }


def main(source: str, destination: str) -> None:
    with open(source, newline="", encoding="utf-8-sig") as file:
        sites = list(csv.DictReader(file))
    try:
        rows = [site | rain_data(float(site["latitude"]), float(site["longitude"])) for site in sites]
    except (KeyError, ValueError) as error:
        sys.exit(f"{source} needs the columns latitude and longitude, in decimal degrees such as -33.9: {error}")
    if not rows:
        sys.exit(f"{source} has no sites")
    with open(destination, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2])
