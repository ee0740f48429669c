using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using Triab.Analysis;
using Triab.Analysis.Caching;
using Triab.Logic;

namespace Triab.Workspace;

/// <summary>
/// What a compilation depended on: the files that it read, and the files that it might have read had they been there.
/// Any of the names in any of the directories counts as such a file, which is more than clang tried but never less.
/// </summary>
internal sealed partial record UnitInputs(string[] Files, string[] Directories, string[] Names)
{
    /// <summary>The unit would come out otherwise in a copy of the checkout.</summary>
    public bool IsRooted { get; init; }

    /// <summary>Null if the inputs are not all known, or one changed during the run.</summary>
    public static UnitInputs? Of(InputTrace trace, Unit unit, FileStates states)
    {
        UnitInputs? all = OfOneRun(trace, unit, states);
        foreach (BuiltModule module in trace.Imports)
        {
            all = all is not null && OfOneRun(module.Trace, module.Unit, states) is { } more
                ? new([.. all.Files.Union(more.Files)], [.. all.Directories.Union(more.Directories)], [.. all.Names.Union(more.Names)])
                : null;
        }

        IEnumerable<string> candidates = all?.Candidates(states).Select(each => each.Folder.PathOf(each.Name)) ?? [];
        return all is not null && all.Files.Union(candidates).All(states.IsSettled)
            ? all with { IsRooted = Array.Exists(all.Files, states.IsRooted) }
            : null;
    }

    public static UnitInputs Read(BinaryReader input, Checkout checkout)
    {
        string ReadPath() => checkout.Local(input.ReadString());
        return new(input.ReadAll(ReadPath), input.ReadAll(ReadPath), input.ReadAll(input.ReadString)) { IsRooted = input.ReadBoolean() };
    }

    public void Write(BinaryWriter output, Checkout checkout)
    {
        output.WriteAll(Files, path => output.Write(checkout.Portable(path)));
        output.WriteAll(Directories, path => output.Write(checkout.Portable(path)));
        output.WriteAll(Names, output.Write);
        output.Write(IsRooted);
    }

    /// <summary>A hash of the present state of all the inputs. Null if a file cannot be read.</summary>
    public string? State(FileStates states)
    {
        List<UInt128> hashes = new(Files.Length + 3);
        foreach (string file in Files)
        {
            if (states.HashOf(file) is not UInt128 hash)
            {
                return null;
            }

            hashes.Add(hash);
        }

        hashes.AddRange(CompilerDirectories().Select(directory => (UInt128)(ulong)states.ListingOf(directory).Content));
        hashes.Add((ulong)Candidates(states).Aggregate(0L, (sum, each) => sum + Digest.Mix(each.Folder.Hash, Digest.Of(each.Name))));
        hashes.Add((ulong)Digest.Of(IsRooted ? states.Checkout.Root : null));
        return $"{XxHash128.HashToUInt128(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(hashes))):x32}";
    }

    /// <summary>While these list the same names, <see cref="State"/> changes only with the content of the files.</summary>
    public List<string> ListedDirectories(FileStates states)
    {
        SortedSet<string> listed = new(CompilerDirectories(), StringComparer.Ordinal);
        List<string[]> folders = [.. Names.Select(FolderOf).Distinct().Select(folder => folder.Split('/')[..^1])];
        foreach (string start in Directories.Select(directory => $"{directory}/"))
        {
            listed.Add(start);
            foreach (string[] steps in folders)
            {
                string path = start;
                for (int index = 0; index < steps.Length && states.ListingOf(path).MayHaveFolder(steps[index]); index++)
                {
                    listed.Add(path += $"{steps[index]}/");
                }
            }
        }

        return [.. listed];
    }

    private static string FolderOf(string name) => name[..(name.LastIndexOf('/') + 1)];

    private static UnitInputs? OfOneRun(InputTrace trace, Unit unit, FileStates states)
    {
        if (trace.Files is null || unit.BuildFlags.Concat(unit.UserFlags).Any(MayHideAnInput().IsMatch))
        {
            return null;
        }

        IEnumerable<string> sources = trace.Files.Except(trace.Imports.Select(module => module.File).Append(UnusedFunctions.PreludePath));
        string[] files = [.. sources.Append(unit.Path).Select(file => Absolute(file, unit)).Distinct()];
        string[] searched = [.. trace.SearchPath.Select(directory => Absolute(directory, unit)).Distinct()];
        SortedSet<string> names = new(StringComparer.Ordinal);
        foreach (string file in files)
        {
            if (states.NamesTestedBy(file) is not string[] tested || Array.Exists(tested, Path.IsPathRooted))
            {
                return null;
            }

            names.UnionWith(tested);
            names.Add(Path.GetFileName(file));
            names.UnionWith(searched.Where(directory => file.StartsWith(directory + '/', StringComparison.Ordinal))
                .Select(directory => file[(directory.Length + 1)..].TrimStart('/')));
        }

        // A name in quotes is first looked for beside the file that includes it, and that of -include where clang runs.
        IEnumerable<string> beside = files.Select(file => Path.GetDirectoryName(file)!).Append(unit.Directory);
        return new UnitInputs(files, [.. searched.Union(beside)], [.. names]);
    }

    /// <summary>Keeps <c>..</c>, whose meaning depends on links.</summary>
    private static string Absolute(string path, Unit unit)
    {
        IEnumerable<string> steps =
            Path.Combine(unit.Directory, path).Split('/').Where((step, index) => index == 0 || step is not ("" or "."));
        return string.Join('/', steps);
    }

    /// <summary>Clang takes its C++ library from the newest GCC, so installing another changes the include path.</summary>
    private IEnumerable<string> CompilerDirectories() =>
        Directories.Select(directory => GccVersions().Match(directory).Value).Where(directory => directory.Length > 0).Distinct();

    /// <summary>In no fixed order.</summary>
    private IEnumerable<(Listing Folder, string Name)> Candidates(FileStates states)
    {
        Listing[] directories = Array.ConvertAll(Directories, directory => states.ListingOf($"{directory}/"));
        foreach (IGrouping<string, string> folder in Names.GroupBy(FolderOf, name => Path.GetFileName(name)))
        {
            ILookup<string, string> names = folder.ToLookup(name => name, StringComparer.OrdinalIgnoreCase);
            for (int index = 0; index < directories.Length; index++)
            {
                if (!directories[index].Below.TryGetValue(folder.Key, out Listing? listing))
                {
                    listing = directories[index].Below[folder.Key] = states.ListingOf($"{Directories[index]}/{folder.Key}");
                }

                foreach (string name in listing.HasNoFiles ? [] : listing.FilesAmong(names))
                {
                    yield return (listing, name);
                }
            }
        }
    }

    [GeneratedRegex("^.*/gcc(-cross)?/[^/]+(?=/[0-9])")]
    private static partial Regex GccVersions();

    [GeneratedRegex("__(DATE|TIME|TIMESTAMP)__|__has_(include|embed)")]
    private static partial Regex MayHideAnInput();
}
