using System.Collections.Concurrent;
using System.Text;
using System.Text.RegularExpressions;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>
/// Tells whether a unit may have annotations, from the words in its own files. Reading them costs a run of the preprocessor, which
/// most units are spared.
/// </summary>
internal sealed partial class AnnotationGate : IDisposable
{
    private static readonly ConcurrentDictionary<(string Path, DateTime Written), bool> Known = new();

    private readonly string _listing = Path.Combine(Path.GetTempPath(), $"triab-{Guid.NewGuid():N}.headers");
    private bool _hasNoListing;

    /// <summary>Has clang list the headers that it reads. Unlike a flag, its environment leaves the build's own listings alone.</summary>
    public ProcessResult Run(Func<Dictionary<string, string>, ProcessResult> run)
    {
        if (_hasNoListing)
        {
            return run([]);
        }

        ProcessResult result = run(new() { ["CC_PRINT_HEADERS"] = "1", ["CC_PRINT_HEADERS_FILE"] = _listing });

        // Perhaps the listing could not be written, and the unit must not fail for that.
        _hasNoListing = result is { End: ProcessEnd.Exited, Status: not (0 or 1) }
            || result.Errors.Contains("CC_PRINT_HEADERS", StringComparison.Ordinal)
            || result.Errors.Contains("IO failure on output stream", StringComparison.Ordinal);
        return _hasNoListing ? run([]) : result;
    }

    public bool MayHaveAnnotations(Unit unit, UnsavedFiles unsaved)
    {
        if (_hasNoListing)
        {
            return true;
        }

        IEnumerable<string> headers = (File.Exists(_listing) ? File.ReadAllLines(_listing) : [])
            .Select(line => Path.Combine(unit.Directory, line.Replace(@"\\", @"\", StringComparison.Ordinal)))
            .Where(path => !SourceFile.IsInSystemDirectory(path) && path != UnusedFunctions.PreludePath);
        return headers.Prepend(unit.Path).Any(path => unsaved.Find(path) is byte[] edited
            ? Words().IsMatch(Encoding.Latin1.GetString(edited))
            : Known.GetOrAdd((path, File.GetLastWriteTimeUtc(path)), file => HasWords(file.Path)));
    }

    public void Dispose()
    {
        if (File.Exists(_listing))
        {
            File.Delete(_listing);
        }
    }

    private static bool HasWords(string path)
    {
        try
        {
            // A pipe or a device has no length, but a link to one has.
            return new FileInfo(RealPath.Of(path)) is { Exists: true, Length: > 0 }
                && Words().IsMatch(File.ReadAllText(path, Encoding.Latin1));
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return true;
        }
    }

    [GeneratedRegex("""
        [(:,\ ]_*nonnull_*\s*[(),\]] | _Nonnull | _Nullable | analyzer_noreturn | ownership_(returns|takes|holds)
        | (\(\(\ ? | gnu:: | malloc_*,\ ?) _*malloc_*\ ?\(\s*[A-Za-z_]\w*\s*(,\s*\w+\s*)?\)\s*(,|\)\)|\])
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Words();
}
