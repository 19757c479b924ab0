#!/usr/bin/env bash
# A small campus in network namespaces, for trying anycast on one machine; docs/deployment.md goes through it.
# Nothing is attached to the machine's own network. It needs root and iproute2.
#
#   LAB-core     192.0.2.1                     for the server and the origin
#   LAB-EDGE     192.0.2.11, 192.0.2.12, ...   for an agent; each also holds the service address
#   LAB-client   198.51.100.7                  keeps its address as it roams
set -euo pipefail

SERVER=192.0.2.1
SERVICE_ADDRESS=203.0.113.80
CLIENT=198.51.100.7
CLIENT_MAC=00:00:5e:00:53:07
GATEWAY=198.51.100.1
GATEWAY_MAC=00:00:5e:00:53:01

usage() {
  echo "usage: $0 up LAB EDGE... | roam LAB EDGE | down LAB" >&2
  exit 2
}

refuse() {
  echo "$0: $1" >&2
  exit 2
}

# LAB holds no hyphen, so one lab's names are never the start of another's.
namespaces() {
  ip netns list | awk -v prefix="$lab-" 'index($1, prefix) == 1 { print $1 }'
}

# The mark keeps "down" away from namespaces that only happen to have such a name.
add_namespace() {
  ip netns add "$1"
  ip -n "$1" link set lo alias roamcache-lab up
}

is_ours() {
  [[ $(ip -n "$1" link show lo) == *roamcache-lab* ]]
}

add_edge() {
  local edge=$lab-$1 host=$2
  add_namespace "$edge"
  ip -n "$lab-core" link add "edge$host" type veth peer name uplink netns "$edge"
  ip -n "$lab-core" link set "edge$host" master backbone up
  ip -n "$edge" address add "192.0.2.$host/24" dev uplink
  ip -n "$edge" link set uplink up
  # The same gateway everywhere, so that a client notices nothing when it roams.
  ip -n "$edge" link add wifi address "$GATEWAY_MAC" type bridge
  ip -n "$edge" address add "$GATEWAY/24" dev wifi
  ip -n "$edge" link set wifi up
  # This is the anycast.
  ip -n "$edge" address add "$SERVICE_ADDRESS/32" dev lo
}

up() {
  [[ -z $(namespaces) ]] || refuse "namespaces named $lab-... exist already"
  trap down EXIT
  add_namespace "$lab-core"
  ip -n "$lab-core" link add backbone type bridge
  ip -n "$lab-core" address add "$SERVER/24" dev backbone
  ip -n "$lab-core" link set backbone up
  local edge host=11
  for edge in "$@"; do add_edge "$edge" $((host++)); done
  # The client's link ends in "radio", which is at one edge at a time.
  add_namespace "$lab-client"
  ip -n "$lab-client" link add wlan0 address "$CLIENT_MAC" type veth peer name radio netns "$lab-core"
  ip -n "$lab-client" address add "$CLIENT/24" dev wlan0
  ip -n "$lab-client" link set wlan0 up
  ip -n "$lab-client" route add default via "$GATEWAY"
  trap - EXIT
}

# As an OpenWrt access point would log it.
tell_server() {
  ip netns exec "$lab-$1" bash -c 'echo "$1" >"/dev/udp/$2/5514"' - "<30>$(LC_ALL=C date -u '+%b %e %T') $1 $2" "$SERVER"
}

roam() {
  local namespace
  [[ $1 != core && $1 != client ]] && namespaces | grep -Fx "$lab-$1" >/dev/null && is_ours "$lab-$1" ||
    refuse "$lab has no edge $1"
  for namespace in $(namespaces); do
    if ip -n "$namespace" link show radio &>/dev/null; then
      ip -n "$namespace" link set radio netns "$lab-$1"
      break
    fi
  done
  ip -n "$lab-$1" link set radio master wifi up
  tell_server "$1" "hostapd: wlan0: AP-STA-CONNECTED $CLIENT_MAC"
  tell_server "$1" "dnsmasq-dhcp[1]: DHCPACK(wifi) $CLIENT $CLIENT_MAC"
}

down() {
  local namespace
  for namespace in $(namespaces); do
    if is_ours "$namespace"; then ip netns delete "$namespace"; fi
  done
}

(($# >= 2)) || usage
command=$1 lab=$2
shift 2
[[ $lab =~ ^[A-Za-z0-9_]+$ ]] || refuse "a lab's name is letters, digits and underscores"
case $command:$# in
  up:0) usage ;;
  up:*) up "$@" ;;
  roam:1) roam "$1" ;;
  down:0) down ;;
  *) usage ;;
esac
