# Shared by ./triab and ./test.

export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

has() {
    command -v "$1" >/dev/null 2>&1
}

require_dotnet() {
    if ! dotnet --list-sdks 2>/dev/null | grep -q '^10\.'; then
        echo "triab: error: building needs the .NET 10 SDK. Install it from https://dot.net, or run: sudo apt-get install dotnet-sdk-10.0" >&2
        exit 2
    fi
}

# Installs Debian packages if that needs no password. Otherwise prints the line to run, and fails.
install_packages() {
    if [ "$(id -u)" = 0 ]; then as_root=env; else as_root="sudo -n env"; fi
    if has apt-get && $as_root true 2>/dev/null; then
        echo "triab: installing $*" >&2
        apt="$as_root DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300"
        $apt update </dev/null >&2 || true
        $apt install -y --no-install-recommends "$@" </dev/null >/dev/null && return
    fi
    echo "triab: some packages are missing. On Debian, run: sudo apt-get install $*" >&2
    return 1
}
