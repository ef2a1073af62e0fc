# The servers that the tests need. Each start_* function listens on a free loopback port, keeps its data in a
# folder from new_service_folder, and adds its process id to service_ids.
service_ids=()
service_folders=()

stop_services() {
    for id in "${service_ids[@]}"; do
        kill "$id" 2>/dev/null && wait "$id" || true
    done
    rm -rf "${service_folders[@]}"
}

new_service_folder() {
    folder=$(mktemp -d)
    service_folders+=("$folder")
}

free_port() {
    python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'
}

# wait_for LOG COMMAND...: until the command succeeds, for as long as the service started last is alive.
wait_for() {
    for _ in {1..120}; do
        "${@:2}" && return
        kill -0 "${service_ids[-1]}" 2>/dev/null || break
        sleep 0.5
    done
    cat "$1" >&2
    return 1
}

postgres_programs() {
    compgen -G '/usr/lib/postgresql/*/bin/initdb' | sort -V | tail -n 1 | sed 's|/initdb$||'
}

# Sets postgres_url.
start_postgres() {
    local programs port folder as_owner=()
    programs=$(postgres_programs)
    port=$(free_port)
    new_service_folder
    if ((EUID == 0)); then # PostgreSQL does not run as root
        chown postgres "$folder"
        as_owner=(setpriv --reuid=postgres --regid=postgres --clear-groups)
    fi
    # Operators' databases sort by language, not by byte.
    env -C "$folder" "${as_owner[@]}" "$programs/initdb" -D data --username=postgres --auth=trust --no-sync \
        --encoding=UTF8 --locale=C.UTF-8 --locale-provider=icu --icu-locale=en-US >/dev/null
    env -C "$folder" "${as_owner[@]}" "$programs/postgres" -D data -h 127.0.0.1 -p "$port" -k '' \
        -c fsync=off -c max_connections=300 >"$folder/log" 2>&1 &
    service_ids+=($!)
    wait_for "$folder/log" "$programs/pg_isready" --quiet -h 127.0.0.1 -p "$port" -U postgres
    postgres_url=postgres://postgres@127.0.0.1:$port/postgres
}

# Sets solr_url.
start_solr() {
    local port folder
    port=$(free_port)
    new_service_folder
    mvn --batch-mode --quiet -f .ci/solr/pom.xml dependency:copy-dependencies -DoutputDirectory="$folder/lib"
    mkdir "$folder/home"
    echo '<solr><str name="allowPaths">${solr.allowPaths}</str></solr>' >"$folder/home/solr.xml"
    java -Xmx512m -cp "$folder/lib/*" .ci/solr/SolrForTests.java "$folder/home" "$port" >"$folder/log" 2>&1 &
    service_ids+=($!)
    solr_url=http://127.0.0.1:$port/solr
    wait_for "$folder/log" answers "$solr_url/admin/cores"
}

answers() {
    python3 -c 'import sys, urllib.request; urllib.request.urlopen(sys.argv[1], timeout=5)' "$1" 2>/dev/null
}
