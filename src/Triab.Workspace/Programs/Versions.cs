using Triab.Dependence.Diffing;
using Triab.Dependence.Merging;
using Triab.Formats.Tri;
using Triab.Ir;

namespace Triab.Workspace;

/// <summary>Reads several versions of a program, to compare or to merge them.</summary>
public static class Versions
{
    /// <summary>The verdicts on all functions, and on the globals that are not the same.</summary>
    public static List<SymbolVerdict> Diff(
        string oldPath, string newPath, Func<string, LoadOptions> optionsFor, string[]? observed, CancellationToken cancellation)
    {
        if (Path.Exists(oldPath) && Path.Exists(newPath) && Directory.Exists(oldPath) != Directory.Exists(newPath))
        {
            throw new InputException(
                $"one of {oldPath} and {newPath} is a directory and the other is not. Name two files or two directories.");
        }

        (Loader oldLoader, Loader newLoader) =
            (LoaderFor(oldPath, optionsFor(oldPath), cancellation), LoaderFor(newPath, optionsFor(newPath), cancellation));
        Task<DiffSide>[] loading = [Task.Run(() => Load(oldLoader, oldPath)), Task.Run(() => Load(newLoader, newPath))];
        DiffSide[] sides = Task.WhenAll(loading).GetAwaiter().GetResult();
        ProgramChoices.CheckObserved(observed, sides.SelectMany(side => side.Modules));
        List<SymbolVerdict> verdicts = SemanticDiff.Compare(sides[0], sides[1], observed, cancellation);
        verdicts.RemoveAll(each => each is { Symbol: Global, Verdict: Verdict.Same });
        return verdicts;
    }

    public static MergeResult Merge(string basePath, string a, string b, string[]? observed)
    {
        MergeInput[] inputs = [Read(basePath), Read(a), Read(b)];
        ProgramChoices.CheckObserved(observed, inputs.Select(input => TriReader.Lower(input.Program, input.Path)));
        return TriMerger.Merge(inputs[0], inputs[1], inputs[2], observed);
    }

    private static string RootOf(string path) => RealPath.Absolute(path, Environment.CurrentDirectory);

    /// <summary>The two versions lie in different places, which <c>__FILE__</c> must not show.</summary>
    private static Loader LoaderFor(string path, LoadOptions options, CancellationToken cancellation)
    {
        const string Map = "-fmacro-prefix-map=";
        string root = RootOf(path);
        string[] maps = Directory.Exists(path) ? [$"{Map}{root}=."] : [$"{Map}{Path.GetDirectoryName(root)}=.", $"{Map}{root}=source"];
        return new Loader(options with { CompilerFlags = [.. maps, .. options.CompilerFlags] }, cancellation);
    }

    private static DiffSide Load(Loader loader, string path)
    {
        IReadOnlyList<Module> modules = loader.LoadAll([path]);
        ProgramChoices.RejectFaults(modules);
        return new DiffSide(modules, RootOf(path));
    }

    private static MergeInput Read(string path) => Unit.KindOf(path) == UnitKind.Tri
        ? new(TriReader.Parse(UserFile.ReadText(path), path), path)
        : throw new InputException(
            $"{path}: merge takes scalar .tri programs only, as it cannot write other languages back. To compare C, use diff.");
}
