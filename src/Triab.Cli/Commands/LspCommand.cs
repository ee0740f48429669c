using System.CommandLine;
using Triab.Editor;
using Triab.Workspace;

namespace Triab.Cli;

internal sealed class LspCommand : Subcommand
{
    private readonly Option<string?> _database = new("--build-path", "-p")
    {
        Description = "The compile_commands.json, or its directory. Otherwise the one in the project's root, or in build.",
        HelpName = "BUILD_DIR",
    };

    private readonly Option<string?> _baseline = new("--baseline")
    {
        Description = "Show only the findings that are new since this SARIF report. Otherwise triab-baseline.sarif, if the root has it.",
        HelpName = "OLD.sarif",
    };

    private readonly Option<bool> _standardStreams = new("--stdio") { Description = "Has no effect. Some editors always pass it." };
    private readonly AnalysisOptions _analysis = new();
    private readonly CacheOptions _cache = new();

    public LspCommand()
        : base("lsp", "Show findings in an editor as you type. Speaks the Language Server Protocol on standard input and output.")
    {
        Options.Remove(FormatOption);
        Array.ForEach<Option>([_database, _baseline, _standardStreams], Add);
        _analysis.AddTo(this);
        _cache.AddTo(this);
    }

    public override IReadOnlyList<string> Examples => ["triab lsp", "triab lsp -p out/debug --no-alloc-failure"];

    public override ExitStatus Run(Invocation invocation)
    {
        string? FullPath(Option<string?> option) => invocation.Get(option) is { Length: > 0 } path ? Path.GetFullPath(path) : null;
        CacheDirectory? cache = _cache.Find(invocation);
        var options = new ServerOptions
        {
            Database = FullPath(_database),
            Baseline = FullPath(_baseline),
            Configuration = FullPath(ConfigurationOption),
            Clang = invocation.Clang?.Contains('/') == true ? FullPath(ClangOption) : invocation.Clang,
            CompilerFlags = invocation.CompilerFlags,
            Checking = _analysis.Read(invocation),
            Cache = cache,
        };
        (Stream input, Stream output) = (Console.OpenStandardInput(), Console.OpenStandardOutput());
        bool wasShutDown = LanguageServer.Serve(input, output, options, invocation.Cancellation);

        // The protocol fixes these two numbers.
        return wasShutDown ? ExitStatus.Clean : ExitStatus.Findings;
    }
}
