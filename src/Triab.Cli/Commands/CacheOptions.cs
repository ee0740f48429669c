using System.CommandLine;
using Triab.Ir;
using Triab.Workspace;

namespace Triab.Cli;

/// <summary>The options that say where the cache is, and how large it may grow.</summary>
internal sealed class CacheOptions
{
    private const string SizeVariable = "TRIAB_CACHE_SIZE";

    private readonly Option<bool> _none = new("--no-cache") { Description = "Neither read nor write the cache." };
    private readonly Option<string?> _directory = new("--cache-dir")
    {
        Description = "Keep the cache here. Otherwise in TRIAB_CACHE, or in ~/.cache/triab.",
        HelpName = "DIR",
    };

    private readonly Option<string?> _size = new("--cache-size")
    {
        Description = $"Keep the cache below this size, such as 500M or 20G. Otherwise {SizeVariable}, or 2G.",
        HelpName = "SIZE",
    };

    public void AddTo(Command command) => Array.ForEach<Option>([_none, _directory, _size], command.Add);

    public CacheDirectory? Find(Invocation invocation) => invocation.Get(_directory) switch
    {
        _ when invocation.Get(_none) => null,
        "" => throw new InputException("--cache-dir is empty. Name a directory, or use --no-cache."),
        var requested => CacheDirectory.Find(requested, SizeIn(invocation)),
    };

    private long SizeIn(Invocation invocation)
    {
        (string origin, string? size) = invocation.Get(_size) is string given
            ? (_size.Name, given)
            : (SizeVariable, Environment.GetEnvironmentVariable(SizeVariable) is { Length: > 0 } set ? set : null);
        return size is null
            ? CacheDirectory.DefaultBytes
            : CacheDirectory.ParseSize(size) ?? throw new InputException($"{origin} takes a size such as 500M or 20G, not '{size}'.");
    }
}
