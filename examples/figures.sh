#!/bin/sh
# Draws the equivalents of Figures 4-1 to 4-21 of NTIA Report 86-198, less the carrier N3, whose parameters are lost.
# Usage: examples/figures.sh FOLDER. RTCDSL names the program, if it is not `rtcdsl` on the PATH.
set -eu
examples=$(dirname "$0")
folder=${1:?name a folder for the figures}
mkdir -p "$folder"

# draw NUMBER TITLE EXAMPLE FLAG...
draw() {
  number=$1 title=$2 scenario="$examples/example_$3.rtc"
  shift 3
  "${RTCDSL:-rtcdsl}" plot "$scenario" --title "Figure 4-$number. $title" -o "$folder/figure_4_$number.svg" "$@"
}

# spectrum NUMBER TITLE CARRIER
spectrum() {
  draw "$1" "$2" 2 --mode detailed --spectrum "$3"
}

# pairs NUMBER TITLE INTERFERER:DESIRED...
pairs() {
  number=$1 title=$2
  shift 2
  for pair; do
    set -- "$@" --only "pair=${pair%:*} into ${pair#*:}"
    shift
  done
  draw "$number" "$title" 2 --y value,margin "$@"
}

spectrum 1 'SATCOM FDM/FM, 252 channels in 15 MHz' G1
spectrum 2 'SATCOM FDM/FM, 432 channels in 25 MHz' G2
spectrum 3 'SATCOM FDM/FM, 972 channels in 36 MHz' G3
spectrum 4 'COMSTAR FDM/FM, 360 channels in 15 MHz' N1
spectrum 5 'COMSTAR FDM/FM, 600 channels in 25 MHz' N2

pairs 7 'Gaussian into gaussian, one desired carrier' G1:G2 G2:G2 G3:G2
pairs 8 'Gaussian into gaussian, one interferer' G2:G1 G2:G2 G2:G3
pairs 9 'Gaussian into gaussian, equal bandwidths' G1:G1 G2:G2 G3:G3
pairs 10 'Nongaussian into nongaussian, one desired carrier' N1:N2 N2:N2
pairs 11 'Nongaussian into nongaussian, one interferer' N2:N1 N2:N2
pairs 12 'Nongaussian into nongaussian, equal bandwidths' N1:N1 N2:N2
pairs 13 'Gaussian into nongaussian, one desired carrier' G1:N2 G2:N2 G3:N2
pairs 14 'Gaussian into nongaussian, one interferer' G2:N1 G2:N2
pairs 15 'Gaussian into nongaussian, equal bandwidths' G1:N1 G2:N2
pairs 16 'Nongaussian into gaussian, one desired carrier' N1:G2 N2:G2
pairs 17 'Nongaussian into gaussian, one interferer' N2:G1 N2:G2 N2:G3
pairs 18 'Nongaussian into gaussian, equal bandwidths' N1:G1 N2:G2

# In Example 3, C/N is E/N0.
draw 19 'Error rate of binary PSK' 3 --case 'error rate' --y value --y-min 1e-10
draw 20 'C/I threshold of binary PSK' 3 --case threshold --y threshold --y-max 40 \
  --compare ber_limit=1e-4 --compare ber_limit=1e-6
draw 21 'C/I threshold against the error rate allowed' 3 --case threshold --y threshold --y-max 40 \
  --compare ber_limit=1e-3 --compare ber_limit=1e-4 --compare ber_limit=1e-5 --compare ber_limit=1e-6 --compare ber_limit=1e-7
