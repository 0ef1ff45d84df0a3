#!/bin/sh
# Makes the binary samples again. samples.c says what each must show, and for how long.
set -eu
cd "$(dirname "$0")"

encode() {
    file=$1
    shift
    ffmpeg -v error -nostdin -y "$@" -bitexact -map_metadata -1 "$file"
}

for picture in red.png red.jpg red.gif red.bmp; do
    encode $picture -f lavfi -i color=red:16x16,format=rgb24 -frames:v 1
done

silence=anullsrc=r=48000:cl=mono:d=1.8
field=64x48:r=25:d=0.6
film="color=red:${field}[a];color=lime:${field}[b];color=blue:${field}[c];[a][b][c]concat=3"
encode film.mp4 -f lavfi -i "$film" -f lavfi -i $silence -g 5 -profile:v baseline \
    -bsf:v filter_units=remove_types=6
encode film.webm -f lavfi -i "$film" -g 5 -c:v libvpx
encode film.mpg -f lavfi -i "$film" -g 5 -c:v mpeg2video

encode silence.wav -f lavfi -i $silence -ar 8000 -c:a pcm_u8
encode silence.mp3 -f lavfi -i $silence -b:a 32k
encode silence.ogg -f lavfi -i $silence
encode silence.m4a -f lavfi -i $silence
