defmodule Shop.Repo do
  use GenServer

  def start_link(_) do
    File.write!("started", "a worker")
    GenServer.start_link(__MODULE__, [])
  end

  def init(state), do: {:ok, state}
end

defmodule Shop.Web do
  use Supervisor
  def start_link(_), do: Supervisor.start_link(__MODULE__, :ok, name: __MODULE__)
  def init(:ok), do: Supervisor.init([Supervisor.child_spec(Shop.Repo, id: {:listener, "80"}, shutdown: :infinity)], strategy: :one_for_all)
end

defmodule Shop.Carts do
  use DynamicSupervisor
  def start_link(size), do: DynamicSupervisor.start_link(__MODULE__, size)
  def init(size), do: DynamicSupervisor.init(strategy: :one_for_one, max_children: size, max_seconds: 60)
end

defmodule Shop.Cores do
  use Supervisor
  def init(_), do: Supervisor.init([{PartitionSupervisor, child_spec: Shop.Repo, name: Shop.Repos}], strategy: :one_for_one)
end

defmodule Shop.Application do
  use Application

  def start(_, _) do
    children = [
      Shop.Repo,
      {Registry, keys: :unique, name: Shop.Names, partitions: 2},
      {DynamicSupervisor, name: Shop.Rooms, strategy: :one_for_one},
      {Task.Supervisor, name: {:global, :tasks}},
      {Shop.Carts, Application.get_env(:shop, :carts, 1)},
      Shop.Web,
      %{id: {:untyped, make_ref()}, start: {Task.Supervisor, :start_link, []}},
      {Task, fn -> File.write!("started", "a task") end}
    ]

    Supervisor.start_link(children, strategy: :one_for_one, name: Shop.Supervisor)
  end
end
