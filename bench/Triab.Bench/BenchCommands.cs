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
    private readonly Option<int> _jobs = Count("-j", 1, "How many mutants are checked at once");
    private readonly Option<string> _frees = new("--free") { Description = "More deallocators, as NAME or NAME:ARGUMENT, with commas" };
    private readonly Option<string> _allocators = new("--alloc") { Description = "More allocators, with commas" };
    private readonly Option<string[]> _with = new("--with") { Description = "A file that Triab sees with each mutant. May be repeated" };
    private readonly Option<string> _keep = new("--keep") { Description = "A new directory for the mutants and the results" };
    private readonly Option<string> _faults = new("--faults") { Description = "Only these kinds, with commas" };
    private readonly Option<bool> _missed = new("--missed") { Description = "Only the sites that the tool has not found yet" };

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

        var root = new RootCommand("Measures Triab beside clang's and GCC's analyzers. Compiler flags follow '--'.")
        {
            compare, plant, rerun, scale,
        };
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

    private Subject SubjectOf(ParseResult parsed) =>
        new(parsed.GetValue(_paths) ?? [], parsed.GetValue(_database), compilerFlags, parsed.GetRequiredValue(_clang));

    private Tool[] Chosen(ParseResult parsed) => Spellings.ParseList<Tool>(parsed.GetValue(_tools));

    private Tools ToolsOf(ParseResult parsed)
    {
        string Find(Option<string> option, bool isNeeded) => ChildProcess.Find(parsed.GetRequiredValue(option)) ?? (isNeeded
            ? throw new InputException($"'{parsed.GetValue(option)}' was not found. Install it, or name another with {option.Name}.")
            : parsed.GetRequiredValue(option));
        Tool[] needed = parsed.CommandResult.Command.Options.Contains(_tools) ? Chosen(parsed) : [Tool.Triab];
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
