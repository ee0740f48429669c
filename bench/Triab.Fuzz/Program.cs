using System.CommandLine;
using Triab.Fuzz;

var target = new Argument<string>("TARGET") { Description = "The reader to fuzz." }.AcceptOnlyFromAmong(Target.Names);
var seconds = new Option<int>("--seconds") { Description = "The CPU time to spend.", DefaultValueFactory = _ => 600 };
var seed = new Option<int>("--seed") { Description = "The seed of the random choices." };
var samples = new Option<string[]>("--samples") { Description = "A directory with more inputs to start from. Repeatable." };
var work = new Option<string>("--work")
{
    Description = "Where the corpus and the failures are kept, and where a later run continues.",
    DefaultValueFactory = _ => "artifacts/fuzz",
};
var isWorker = new Option<bool>("--worker") { Hidden = true };

var root = new RootCommand("Feeds damaged input to one of Triab's readers, and what it accepts to the commands.")
{
    target, seconds, seed, samples, work, isWorker,
};
root.SetAction(parsed =>
{
    var session = new Session(parsed.GetValue(target)!, Path.GetFullPath(parsed.GetValue(work)!));
    var time = TimeSpan.FromSeconds(parsed.GetValue(seconds));
    return parsed.GetValue(isWorker)
        ? new Worker(session, parsed.GetValue(seed)).Run(time)
        : new Supervisor(session).Run(time, parsed.GetValue(seed), parsed.GetValue(samples) ?? []);
});
return root.Parse(args).Invoke();
