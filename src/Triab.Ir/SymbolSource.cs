namespace Triab.Ir;

/// <summary>Reads the parts of one symbol that are kept out of memory until something asks for them. Any thread may call it.</summary>
public abstract class SymbolSource
{
    public abstract List<Parameter> ReadParameters();

    public abstract List<Block> ReadBlocks();

    public abstract Initializer ReadInitializer();
}
