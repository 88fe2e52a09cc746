# Its start calls a process of an application that it depends on, and a sibling fills its pool.
defmodule Market.Bus do
  use Application
  def start(_, _), do: Supervisor.start_link([%{id: :bus, start: {Agent, :start_link, [fn -> [] end, [name: Bus]]}}], strategy: :one_for_one)
end

defmodule Market.Application do
  use Application

  def start(_, _) do
    Agent.update(Bus, &[:market | &1])
    children = [{Registry, keys: :unique, name: Stalls}, {DynamicSupervisor, name: Pool}, {Agent, &fill/0}, {Task, fn -> :ok end}]
    Supervisor.start_link(children, [strategy: :rest_for_one] ++ Application.get_env(:market, :root))
  end

  defp fill do
    for n <- 1..2 do
      start = {Agent, :start_link, [fn -> n end, [name: {:via, Registry, {Stalls, n}}]]}
      DynamicSupervisor.start_child(Pool, %{id: n, start: start, restart: :transient})
    end
  end
end
