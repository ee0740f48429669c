using Triab.Ir;

namespace Triab.Fuzz;

/// <summary>A reader, and the commands that use what it read.</summary>
internal abstract class Target
{
    /// <summary>Each is also the extension of the target's inputs.</summary>
    public static string[] Names => ["ll", "tri", "sil", "smt2", "cache"];

    public static Target For(Session session) => session.Name switch
    {
        "ll" => new LlvmTarget(),
        "tri" => new TriTarget(),
        "sil" => new SilTarget(),
        "smt2" => new SmtLibTarget(),
        _ => new CacheTarget(session.Folder("sources")),
    };

    public abstract IEnumerable<byte[]> Samples();

    /// <summary>Whether the reader accepted the input. Any exception is a failure.</summary>
    public abstract bool Read(byte[] input);

    public virtual byte[] Mutate(byte[] input, Mutator mutator) => mutator.MutateText(input);

    /// <summary>Command lines for an accepted input, which is in <paramref name="file"/>.</summary>
    public virtual string[][] Commands(string file, byte[] input, Random random) => [];

    protected static IEnumerable<string> FilesOfTheCheckout(params string[] patterns) =>
        from folder in (string[])["examples", "src", "tests"]
        from pattern in patterns
        from file in Directory.GetFiles(Tests.Repository.PathOf(folder), pattern, SearchOption.AllDirectories)
        orderby file
        select file;

    protected static bool Accepts(Action read)
    {
        try
        {
            read();
            return true;
        }
        catch (InputException)
        {
            return false;
        }
    }
}
