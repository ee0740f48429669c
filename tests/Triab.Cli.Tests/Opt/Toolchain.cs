namespace Triab.Cli.Tests.Opt;

/// <summary>Rewrites, compiles and runs programs with each version of clang that is installed.</summary>
internal static class Toolchain
{
    public static string[] Clangs { get; } = FindClangs();

    /// <summary>Runs a script that stops at its first failure, with <c>$CLANG</c> set, and returns its output.</summary>
    public static Outcome Run(this Sandbox sandbox, string clang, string script)
    {
        sandbox.Variables["CLANG"] = sandbox.Variables["TRIAB_CLANG"] = clang;
        Outcome outcome = sandbox.Shell("set -e -o pipefail\n" + script);
        Assert.True(outcome.Status == 0, $"status {outcome.Status}: {outcome.Error}");
        return outcome;
    }

    /// <summary>Compiles and runs a file in a small stack. Older clangs do not verify IR, so opt does, if it is there.</summary>
    public static string Execute(this Sandbox sandbox, string clang, string file, string flags = "") => sandbox.Run(clang, $$"""
        OPT=${CLANG/clang/opt}
        if [[ {{file}} = *.ll ]] && command -v $OPT >/dev/null; then $OPT -passes=verify -disable-output {{file}} 2>&1; fi
        $CLANG -Werror -Wno-override-module {{flags}} {{file}} -lstdc++ -o program
        ulimit -s 512
        ./program
        """).Output;

    private static string[] FindClangs()
    {
        string[] directories = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        bool IsInstalled(string name) => directories.Any(directory => File.Exists(Path.Combine(directory, name)));
        string[] found = [.. Enumerable.Range(14, 20).Select(version => $"clang-{version}").Where(IsInstalled)];
        return found.Length == 0 ? ["clang"] : [.. new[] { found[0], found[^1] }.Distinct()];
    }
}
