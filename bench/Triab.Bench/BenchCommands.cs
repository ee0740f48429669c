using System.CommandLine;
using Triab.Ir;
using Triab.Workspace;

namespace Triab.Bench;

/// <summary>The benchmark's command line.</summary>
internal sealed class BenchCommands(string[] compilerFlags, TextWriter output)
{
    private readonly Argument<string[]> _paths = new("PATH") { Description = "Files and directories, as for triab check" };
    private readonly Argument<string> _set = new("DIR") { Description = "A directory that plant --keep made" };
    private readonly Option<string> _database = new("-p") { Description = "A compile database, or its directory" };
    private readonly Option<string> _triab = Text("--triab", "./triab", "The Triab to measure");
    private readonly Option<string> _clang = Text("--clang", "clang-22", "The clang that compiles and analyses");
    private readonly Option<string> _gcc = Text("--gcc", "gcc", "The GCC that analyses");
    private readonly Option<string> _tools = Text("--tools", "triab,clang,gcc", "The tools to run");
    private readonly Option<int> _limit = Count("--limit", 60, "A peer's CPU seconds for one file");
    private readonly Option<int> _copies = Count("--copies", 10, "How many copies of the code form the larger program");
    private readonly Option<int> _sites = Count("--sites", 20, "How many faults of each kind are planted");
    private readonly Option<int> _jobs = Count("-j", 1, "How many mutants or fixes are checked at once");
    private readonly Option<string> _frees = new("--free") { Description = "More deallocators, as NAME or NAME:ARGUMENT, with commas" };
    private readonly Option<string> _allocators = new("--alloc") { Description = "More allocators, with commas" };
    private readonly Option<string[]> _with = new("--with") { Description = "A file that Triab sees with each mutant. May be repeated" };
    private readonly Option<string> _keep = new("--keep") { Description = "A new directory for the mutants and the results" };
    private readonly Option<string> _faults = new("--faults") { Description = "Only these kinds, with commas" };
    private readonly Option<bool> _missed = new("--missed") { Description = "Only the sites that the tool has not found yet" };
    private readonly Argument<string> _corpus = new("DIRECTORY") { Description = "The code, laid out as docs/benchmarks.md says" };
    private readonly Option<string> _list = new("--list") { Description = "Another list than the one in bench/data" };
    private readonly Option<string> _half = Text("--half", "tuning", "Which fixes: tuning, sealed, or both with a comma");
    private readonly Option<string> _fixTools = Text("--tools", "triab,clang", "The tools to run");
    private readonly Option<string> _only = new("--only") { Description = "Only these subdirectories, with commas" };
    private readonly Option<bool> _latent = new("--latent") { Description = "Count Triab's latent findings too" };

    public static int Run(string[] arguments, TextWriter output)
    {
        string[] own = [.. arguments.TakeWhile(argument => argument != "--")];
        ParseResult parsed = new BenchCommands([.. arguments.Skip(own.Length + 1)], output).Build().Parse(own);
        int status = parsed.Invoke(new InvocationConfiguration { Output = output, EnableDefaultExceptionHandler = false });
        return parsed.Errors.Count > 0 ? 2 : status;
    }

    private RootCommand Build()
    {
        Command compare = new("compare", "Time, memory and findings of each tool") { _paths, _database, _tools };
        compare.SetAction(parsed => Comparison.Run(SubjectOf(parsed), ToolsOf(parsed), Chosen(parsed), output));
        Command scale = new("scale", "Triab's time and memory on many copies of the code") { _paths, _database, _copies };
        scale.SetAction(parsed => Scaling.Run(SubjectOf(parsed), ToolsOf(parsed), parsed.GetValue(_copies), output));
        Command plant = new("plant", "Plant faults one at a time, and count those that each tool finds")
        {
            _paths, _database, _tools, _sites, _frees, _allocators, _with, _keep, _jobs,
        };
        plant.SetAction(Plant);
        Command rerun = new("rerun", "Run tools again on faults that were kept") { _set, _tools, _faults, _missed, _jobs };
        rerun.SetAction(parsed => Score(parsed, parsed.GetRequiredValue(_set)));
        Command fixes = new("fixes", "Count the real fixes whose fault each tool finds")
        {
            _corpus, _list, _half, _fixTools, _only, _latent, _jobs,
        };
        fixes.SetAction(ScoreFixes);
        Command labelled = new("labelled", "Compare Triab's findings with those that were labelled") { _corpus, _list, _only, _latent };
        labelled.SetAction(ScoreLabels);

        var root = new RootCommand("Measures Triab beside clang's and GCC's analyzers. Compiler flags follow '--'.")
        {
            compare, fixes, labelled, plant, rerun, scale,
        };
        root.Add(Varying.VaryCommand.Create(_fixTools, Count("--count", 1000, "How many variants are made"), ToolsOf, output));
        foreach (Option shared in new Option[] { _triab, _clang, _gcc, _limit })
        {
            shared.Recursive = true;
            root.Add(shared);
        }

        return root;
    }

    private void Plant(ParseResult parsed)
    {
        Dictionary<string, int> deallocators = new() { ["free"] = 0 };
        foreach (string entry in parsed.GetValue(_frees)?.Split(',') ?? [])
        {
            string[] parts = entry.Split(':');
            deallocators[parts[0]] = parts switch
            {
                [_] => 0,
                [_, string position] when int.TryParse(position, out int number) && number > 0 => number - 1,
                _ => throw new InputException($"'{entry}', from --free, is not NAME or NAME:ARGUMENT. Arguments count from 1."),
            };
        }

        HashSet<string> allocators = ["malloc", "calloc", "strdup", .. parsed.GetValue(_allocators)?.Split(',') ?? []];
        using var work = new WorkDirectory(parsed.GetValue(_keep));
        var planter = new Planter(SubjectOf(parsed), new Mutator(deallocators, allocators), work.Path);
        planter.Plant(parsed.GetValue(_sites), parsed.GetValue(_with) ?? []).Save(work.Path);
        Score(parsed, work.Path);
    }

    private void Score(ParseResult parsed, string directory)
    {
        PlantedSet set = PlantedSet.Load(directory);
        var scorer = new Scorer(set, ToolsOf(parsed));
        Fault[] faults = Spellings.ParseList<Fault>(parsed.GetValue(_faults));
        foreach (Tool tool in Chosen(parsed))
        {
            bool IsWanted(Site site) => faults.Contains(site.Fault) && !(parsed.GetValue(_missed) && site.Found.GetValueOrDefault(tool));
            scorer.Run(tool, set.Sites.Where(IsWanted), parsed.GetValue(_jobs));
            set.SaveResults(tool, directory);
        }

        scorer.Report(Chosen(parsed), output);
    }

    private void ScoreFixes(ParseResult parsed)
    {
        SetHalf[] halves = Spellings.ParseList<SetHalf>(parsed.GetValue(_half));
        Fix[] fixes = [.. Fix.ReadList(ListOf(parsed, "fixes.tsv")).Where(fix => halves.Contains(fix.Half))];
        if (parsed.GetValue(_only) is { } only)
        {
            // A total over one sealed fix would tell what the seal hides.
            fixes = [.. only.Split(',').Distinct().Select(id => fixes.FirstOrDefault(fix => fix.Id == id && fix.Half == SetHalf.Tuning)
                ?? throw new InputException($"'{id}', from --only, is not the PROJECT-COMMIT of a fix in the tuning half."))];
        }

        var scorer = new FixScorer(CorpusOf(parsed), ToolsOf(parsed), parsed.GetRequiredValue(_clang), parsed.GetValue(_latent));
        FixReport.Write(scorer.Run(fixes, Chosen(parsed), parsed.GetValue(_jobs)), ToolsOf(parsed), output);
    }

    private void ScoreLabels(ParseResult parsed)
    {
        IReadOnlyList<Label> labels = Label.ReadList(ListOf(parsed, "labelled-findings.tsv"));
        IEnumerable<string> projects = parsed.GetValue(_only)?.Split(',') ?? labels.Select(label => label.Project);
        new LabelScorer(CorpusOf(parsed), ToolsOf(parsed), parsed.GetValue(_latent)).Run([.. projects.Distinct()], labels, output);
    }

    private string ListOf(ParseResult parsed, string usual) =>
        parsed.GetValue(_list) ?? Path.Combine(AppContext.BaseDirectory, "data", usual);

    private string CorpusOf(ParseResult parsed) => Directory.Exists(parsed.GetRequiredValue(_corpus))
        ? Path.GetFullPath(parsed.GetRequiredValue(_corpus))
        : throw new InputException($"{parsed.GetValue(_corpus)} is not a directory.");

    private Subject SubjectOf(ParseResult parsed) =>
        new(parsed.GetValue(_paths) ?? [], parsed.GetValue(_database), compilerFlags, parsed.GetRequiredValue(_clang));

    private Tool[] Chosen(ParseResult parsed) =>
        parsed.CommandResult.Command.Options.FirstOrDefault(option => option == _tools || option == _fixTools) is Option<string> tools
            ? Spellings.ParseList<Tool>(parsed.GetValue(tools))
            : [Tool.Triab];

    private Tools ToolsOf(ParseResult parsed)
    {
        string Find(Option<string> option, bool isNeeded) => ChildProcess.Find(parsed.GetRequiredValue(option)) ?? (isNeeded
            ? throw new InputException($"'{parsed.GetValue(option)}' was not found. Install it, or name another with {option.Name}.")
            : parsed.GetRequiredValue(option));
        Tool[] needed = Chosen(parsed);
        return new Tools(
            Find(_triab, needed.Contains(Tool.Triab)), Find(_clang, true), Find(_gcc, needed.Contains(Tool.Gcc)), parsed.GetValue(_limit));
    }

    private static Option<string> Text(string name, string usual, string description) =>
        new(name) { Description = description, DefaultValueFactory = _ => usual };

    private static Option<int> Count(string name, int usual, string description)
    {
        Option<int> option = new(name) { Description = description, DefaultValueFactory = _ => usual };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && int.TryParse(token.Value, out int value) && value < 1)
            {
                result.AddError($"{name} must be at least 1.");
            }
        });
        return option;
    }
}
